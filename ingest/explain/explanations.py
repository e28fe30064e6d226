"""Starts an explanation, works it out, and deletes it again."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from ingest import duck
from ingest.counting import Counting, batches, count_days
from ingest.explain.cells import Cell
from ingest.explain.imported import origins
from ingest.explain.tracing import Tracer
from ingest.models.spikes import Explanation
from ingest.review.previewing import as_published
from reports.core import jobs, storage
from reports.core.errors import UserError
from reports.core.files_in_use import give_up
from reports.counter import columns as col
from reports.models import Institution, Job, Month, Platform, User
from reports.usage.access import Scope

KEPT = dt.timedelta(days=7)
MOST_WAITING = 3
# The totals are always of all lines.
MOST_COUNTED_LINES, MOST_OTHER_LINES = 100_000, 5_000


def checked_cell(scope: Scope, given: Mapping[str, str]) -> Cell:
    if any("\0" in name + value for name, value in given.items()):
        raise UserError("The URL holds a null character.")
    cell = Cell.named(scope.platform, scope.institution, given, scope.is_publisher)
    if cell.request.shows(*col.INSTITUTION) and scope.hides_members:
        raise UserError("Only the consortium's managers may read its usage by member.")
    if cell.imported.months:
        return cell
    if not cell.months:
        raise UserError("None of these months is published, so the report has no number for them.")
    if all(month.state == Month.State.CLOSED for month in cell.months):
        raise UserError("These months are closed. Their figures stay, but their logs were deleted.")
    return cell


def quick_figure(cell: Cell) -> int | None:
    """Nothing where adding it up would keep a page waiting."""
    return cell.figure + sum(each.adds for each in origins(cell)) if cell.is_quick() else None


@transaction.atomic
def start(platform: Platform, institution: Institution | None, user: User, given: Mapping[str, str]) -> Explanation:
    """The caller has checked that the user may read the institution's usage."""
    cell = checked_cell(Scope(platform, institution, user), given)
    if Job.objects.filter(kind="explain", user=user).unfinished().count() >= MOST_WAITING:
        raise UserError(f"{MOST_WAITING} of your explanations are still being worked out. Wait for one to finish.")
    explanation = Explanation.objects.create(
        platform=platform,
        institution=institution,
        user=user,
        for_publisher=user.manages(platform),
        parameters={name: value for name, value in given.items() if name not in ("api_key", "requestor_id")},
        description=cell.description(),
        first_month=cell.request.first,
        last_month=cell.request.last,
    )
    explanation.job = jobs.enqueue("explain", platform, user, explanation=explanation.pk)
    explanation.save(update_fields=["job"])
    return explanation


def start_over_if_damaged(explanation: Explanation) -> None:
    if explanation.file and storage.is_damaged(explanation.file):
        with transaction.atomic():
            give_up([explanation.file])
            explanation.account, explanation.file = None, ""
            explanation.job = jobs.enqueue(
                "explain", explanation.platform, explanation.user, explanation=explanation.pk
            )
            explanation.save(update_fields=["account", "file", "job"])


def work_out(run: jobs.Run, explanation: Explanation) -> None:
    platform = explanation.platform
    cell = Cell.named(platform, explanation.institution, explanation.parameters, explanation.for_publisher)
    closed = {month.start for month in cell.months if month.state == Month.State.CLOSED}
    kept = {month.start for month in cell.months} - closed
    dates = platform.days.values_list("date", flat=True)
    groups = batches(platform, [date for date in dates if date.replace(day=1) in kept])
    totals = _Totals()
    with storage.scratch() as folder:
        with as_published(platform):
            platform.refresh_from_db()
            for number, days in enumerate(groups):
                run.progress(number / len(groups), f"Counting {days[0]} to {days[-1]} again")
                with count_days(platform, days) as counting:
                    Tracer(counting).trace(cell)
                    if explanation.for_publisher:
                        totals.keep_lines(counting, folder / f"{number:06}.parquet")
                    totals.add(counting)
        file = _keep(folder) if explanation.for_publisher and groups else ""
    imported = origins(cell)
    account = {
        "figure": cell.figure + sum(each.adds for each in imported),
        "imported": {"adds": sum(each.adds for each in imported), "rows": len(imported)},
        "origins": imported[:MOST_OTHER_LINES],
        "has_logs": bool(cell.months),
        "closed": sum(count for (month, *_), count in cell.parts.items() if month in closed),
        "outcomes": {name: {"lines": lines, "adds": totals.adds[name]} for name, lines in totals.lines.most_common()},
        "rules": [rule["pattern"] for rule in platform.url_rules] if explanation.for_publisher else [],
    }
    with run.final_write():
        if not Explanation.objects.filter(pk=explanation.pk).update(account=account, file=file):
            give_up([file])  # Its month was closed meanwhile.


class _Totals:
    def __init__(self) -> None:
        self.lines: Counter[str] = Counter()
        self.adds: Counter[str] = Counter()

    def add(self, counting: Counting) -> None:
        for outcome, lines, adds in counting.rows("SELECT outcome, count(*), sum(adds) FROM outcomes GROUP BY ALL"):
            self.lines[outcome] += lines
            self.adds[outcome] += adds

    def keep_lines(self, counting: Counting, path: Path) -> None:
        counting.create("kept_before", {"outcome": "VARCHAR", "kept": "BIGINT"}, self.lines.items())
        limits = {"most_counted": MOST_COUNTED_LINES, "most_others": MOST_OTHER_LINES}
        counting.run_file(Path(__file__).with_name("kept_lines.sql"), target=duck.literal(path), **limits)


def _keep(folder: Path) -> str:
    parts, joined = duck.literals(sorted(folder.glob("*.parquet"))), folder / "lines"
    with duck.connect(folder) as db:
        ordered = f"FROM read_parquet([{parts}]) ORDER BY time, log, member, line"
        db.execute(f"COPY ({ordered}) TO {duck.literal(joined)} (FORMAT parquet)")
    return storage.keep(joined, "explanations")


@transaction.atomic
def delete(explanations: QuerySet[Explanation, Any]) -> None:
    give_up(explanations.values_list("file", flat=True))
    explanations.delete()
