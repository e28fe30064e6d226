"""Adds a month's days up into a version, to which nothing points yet."""

from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from ingest import duck
from ingest.models import Day, Finding
from ingest.months import day_files, effects, versions
from ingest.months.day_files import union
from reports.core import files_in_use, storage
from reports.models import Month, Version

_MOST_FINDINGS = 500
_MOST_AI_FINDINGS = 100_000


class AddedUp(NamedTuple):
    version: Version | None  # The month's own if no figure differs.
    changed: set[int]  # The audiences whose figures differ from those of the month's own version. The World is 0.
    findings: list[Finding]  # Not saved.
    effect: tuple[effects.Effect, str] = ([], "")  # What `effects.of` says, if a published month differs.


def add_up_month(month: Month, days: list[Day]) -> AddedUp:
    """Raises `day_files.BeingRebuilt`. The version of an open month has no rows yet."""
    counts, found = (day_files.of(days, field) for field in ("counts_file", "findings_file"))
    old = month.version
    with storage.scratch() as folder, duck.connect(folder) as db:
        day_files.require(month, folder, [*counts, *found])
        findings = _findings(db, union(day_files.scans(folder, found)), month)
        base = old if old and old.has_rows else None
        if not (changed := _changed_audiences(db, folder, old, Version(counts=counts, has_rows=False))):
            if old:
                _take_over(old, counts)
            return AddedUp(old, changed, findings)
        if month.state == Month.State.OPEN:
            base_id = base.pk if base else old.base_id if old else None
            return AddedUp(month.versions.create(counts=counts, has_rows=False, base_id=base_id), changed, findings)
        version = versions.create_with_rows(db, folder, month, counts, base)
        difference = db.table("difference") if base else versions.difference(db, folder, old, version)
        return AddedUp(version, changed, findings, effects.of(month, difference))


def _changed_audiences(db: duck.Connection, folder: Path, old: Version | None, new: Version) -> set[int]:
    """Where there is something to compare with, this leaves the table `difference`."""

    def audiences(rows: str) -> set[int]:
        return {audience for (audience,) in db.execute(f"SELECT DISTINCT audience_id FROM {rows}").fetchall()}

    if old and (old.has_rows or not any(storage.is_damaged(name, folder) for name in old.counts)):
        versions.difference(db, folder, old, new).create("difference")
        return audiences("difference")
    return audiences(union(day_files.scans(folder, new.counts))) | ({0} if old else set())


@transaction.atomic
def _take_over(version: Version, counts: day_files.Files) -> None:
    """They add up to the same. The next count is compared with these, and the files before can go."""
    Version.objects.filter(pk=version.pk).update(counts=counts)
    files_in_use.give_up(version.counts.keys() - counts.keys())
    version.counts = counts


def _findings(db: duck.Connection, found: str, month: Month) -> list[Finding]:
    rows = db.execute(
        f"""SELECT kind, name[:500], title, sum(lines) AS total FROM {found} GROUP BY kind, name, title
        QUALIFY kind LIKE 'service%' OR row_number() OVER (PARTITION BY kind ORDER BY total DESC, name, title)
            <= if(kind LIKE 'ai%', {_MOST_AI_FINDINGS}, {_MOST_FINDINGS})"""
    ).fetchall()
    return [
        Finding(month=month, kind=kind, name=name.replace("\0", ""), title_id=title, lines=lines)
        for kind, name, title, lines in rows
    ]
