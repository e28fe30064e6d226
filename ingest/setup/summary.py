"""What a load did or would do, as plain data that a job can keep."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.text import capfirst

from ingest.setup.plan.history import ALWAYS
from ingest.setup.plan.whole import DATED, Plan
from ingest.setup.records import SetupFile


@dataclass
class Summary:
    platform_key: str = ""
    provider: str = ""
    files: list[dict[str, Any]] = field(default_factory=list)
    entries: list[dict[str, Any]] = field(default_factory=list)
    refused: int = 0
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    changes_something: bool = False
    moves: list[dict[str, Any]] | None = None  # A preview's effect on published figures, if any month is published.
    is_dated: bool = False  # Whether it changes a value that holds from a day on.

    def lines(self) -> list[str]:
        """For a terminal."""
        files = [
            f"{file['name']} ({file['kind']}): {file['records']:,} read, {file['refused']:,} refused"
            + "".join(f", {count:,} skipped ({reason})" for reason, count in file["skipped"].items())
            for file in self.files
        ]
        entries = [
            f"{capfirst(each['kind'])}: {each['new']:,} new, {each['changed']:,} changed, "
            f"{each['unchanged']:,} unchanged"
            for each in self.entries
        ]
        return [*(f"Warning: {warning}" for warning in self.warnings), *files, *entries, *self.notes]


def summarise(files: list[SetupFile], plan: Plan | None) -> Summary:
    summary = Summary(refused=sum(file.refused for file in files))
    for file in files:
        counts = {"records": file.records, "refused": file.refused, "skipped": dict(file.skipped)}
        summary.files.append({"name": file.name, "kind": file.kind, **counts})
        summary.errors += _with_rest(file.errors, file.refused, file.name, "more were refused")
        summary.warnings += _with_rest(file.warnings, file.warning_count, file.name, "more warnings")
    if plan:
        summary.platform_key, summary.provider = plan.platform.key, plan.platform.provider.name
        summary.changes_something = plan.changes_something()
        summary.entries = [
            {"kind": kind, **vars(outcome), "fields": dict(outcome.fields)}
            for kind, outcome in plan.outcomes.items()
            if outcome.new or outcome.changed or outcome.unchanged
        ]
        summary.is_dated = (
            bool(plan.dated_parts()) or plan.adds_geoip_file() or "data_type" in _fields(plan, "databases")
        )
        summary.warnings += plan.settings.warnings
        summary.notes = [*_notes(plan), *dict.fromkeys(note for file in files for note in file.notes)]
    return summary


def _with_rest(messages: list[str], count: int, name: str, rest: str) -> list[str]:
    return messages if count == len(messages) else [*messages, f"{name}: {count - len(messages):,} {rest}."]


def _notes(plan: Plan) -> list[str]:
    notes = []
    if count := plan.default_access_type:
        notes.append(f"{_items(count)} the platform's default Access_Type, {plan.platform.access_type}.")
    if count := plan.default_yop:
        notes.append(f"{_items(count)} the default YOP, 0001, for want of a year.")
    days = {
        (plan.customers_when if kind == "institutions" else plan.catalog_when).since
        for kind, outcome in plan.outcomes.items()
        if DATED & set(outcome.fields)
    }
    if days:
        since = "for all time, since no month is published" if max(days) == ALWAYS else f"from {max(days)}"
        notes.append(f"Changed access types, ranges and memberships hold {since}.")
    if plan.adds_geoip_file():
        day = plan.geoip.since
        since = (
            "for all time" if day == ALWAYS else f"from {day}. For earlier days, load it with an earlier effective day"
        )
        notes.append(f"The GeoIP file holds {since}.")
    if joining := plan.segment_days():
        since = f"from {min(joining)}" + (" on, each from its own date" if len(joining) > 1 else "")
        notes.append(f"New segments count in the use of their whole titles {since}.")
    if "data_type" in _fields(plan, "databases") and plan.catalog_when.since != ALWAYS:
        notes.append(f"A database's new type holds from {plan.catalog_when.since:%Y-%m}, but in no published month.")
    return notes


def _fields(plan: Plan, kind: str) -> set[str]:
    return set(plan.outcomes[kind].fields) if kind in plan.outcomes else set()


def _items(count: int) -> str:
    return "1 item takes" if count == 1 else f"{count:,} items take"
