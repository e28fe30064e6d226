"""Makes stored reports available and withdraws them, and tells libraries where that restates a month."""

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from ingest.counting import staleness
from ingest.imports.storing import differences, matching
from ingest.models.review import MonthReview, RestatementEffect
from ingest.months import notices, readiness, upgrading
from ingest.months.effects import Effect, is_large
from reports.core import files_in_use, jobs
from reports.core.periods import spans_of_months
from reports.models import Month, Platform, Restatement
from reports.models.imports import ImportedMonth, ImportedReport

State = ImportedReport.State
Effects = Mapping[dt.date, Effect]
REPLACED = "A newer report was imported."
WITHDRAWN = "An imported report was withdrawn."


@dataclass
class Finished:
    # The months that libraries could not get before.
    opened: list[dt.date] = field(default_factory=list)
    restatements: list[Restatement] = field(default_factory=list)
    # The months whose new figures wait for review, and those that were taken back and so stay out of reports.
    waiting: list[dt.date] = field(default_factory=list)
    taken_back: list[dt.date] = field(default_factory=list)
    # How many of all reported databases, titles and items the catalog lacks.
    unmatched: int = 0

    def sentences(self) -> list[str]:
        found = [f"Available from imports: {spans_of_months(self.opened)}."] if self.opened else []
        if restated := sorted({each.month.start for each in self.restatements}):
            found.append(f"Restated {spans_of_months(restated)}, and told the libraries concerned.")
        if self.waiting:
            months = spans_of_months(self.waiting)
            found.append(f"The restatement of {months} waits for review, and libraries keep the old figures.")
        if self.taken_back:
            found.append(f"Taken back, and in no report until published by hand: {spans_of_months(self.taken_back)}.")
        if self.unmatched:
            noun = "title, item or database" if self.unmatched == 1 else "titles, items or databases"
            found.append(f"Not in the catalog, and kept as reported: {self.unmatched:,} {noun}.")
        return found


def finish(platform: Platform) -> Finished:
    """Call it once after a batch of files. It takes all that is stored, also what a killed process left."""
    matching.catch_up(platform)
    finished = Finished()

    def apply(new: list[int], effects: Effects) -> None:
        if effects and Platform.objects.get(pk=platform.pk).review_restatements:
            waiting = _restating(new, effects)
            ImportedReport.objects.filter(pk__in=waiting).update(state=State.WAITING)
            for month in platform.months.filter(start__in=effects):  # It notes what publishers were shown and told.
                MonthReview.objects.get_or_create(month=month, defaults={"method": upgrading.method()})
            new, finished.waiting, effects = [pk for pk in new if pk not in waiting], sorted(effects), {}
        served = set(platform.months.imported().values_list("start", flat=True))
        months = make_available(platform, new)
        finished.opened = [month.start for month in months if month.is_imported and month.start not in served]
        finished.taken_back = [month.start for month in months if month.unpublished_at]
        finished.restatements = tell(platform, effects, REPLACED)

    _with_effects(platform, platform.imports.filter(state=State.STORED), apply, adding=True)
    finished.unmatched = unmatched(platform).count()
    return finished


def unmatched(platform: Platform) -> QuerySet:
    return platform.reported_entries.filter(is_matched=False).exclude(kind="component")


def withdraw(platform: Platform, reports: Collection[int], reason: str = "") -> list[Restatement]:
    """Delete these `ImportedReport`s with their files. What they had replaced counts again."""
    told: list[Restatement] = []

    def apply(gone: list[int], effects: Effects) -> None:
        months = list(platform.months.filter(imports__report__in=gone).distinct().values_list("pk", flat=True))
        delete(platform, gone)
        _update(platform.months.filter(pk__in=months))
        told.extend(tell(platform, effects, " ".join(reason.replace("\0", "").split())[:500] or WITHDRAWN))

    _with_effects(platform, platform.imports.filter(pk__in=reports), apply, adding=False)
    return told


def delete(platform: Platform, reports: Collection[int]) -> None:
    """A job deletes their rows, which can be millions."""
    doomed = platform.imports.filter(pk__in=reports)
    months = list(ImportedMonth.objects.filter(report__in=doomed).values_list("pk", flat=True))
    files_in_use.give_up(doomed.values_list("file", flat=True))
    doomed.delete()
    jobs.enqueue("clear_imports", platform, months=months)


def _with_effects(
    platform: Platform, reports: QuerySet[ImportedReport], apply: Callable[[list[int], Effects], None], *, adding: bool
) -> None:
    """Effects take long to work out, so that is done before the lock, and again if something came in between."""

    def state() -> tuple[list[int], object, object]:
        available = list(platform.imports.filter(state=State.AVAILABLE).values_list("pk", flat=True))
        return list(reports.values_list("pk", flat=True)), available, list(platform.months.imported())

    chosen = list(reports.values_list("pk", flat=True))
    reports = reports.filter(pk__in=chosen)
    while (before := state())[0]:
        effects = differences.effects(platform, *((before[0], ()) if adding else ((), before[0])))
        with transaction.atomic():
            staleness.lock(platform)
            if state() == before:
                apply(before[0], effects)
                if effects and settings.EMAIL_ENABLED:
                    jobs.enqueue("tell_of_restatements", platform)
                return


def _restating(reports: list[int], effects: Effects) -> set[int]:
    changed = {(start, audience or None) for start, effect in effects.items() for audience, _ in effect}
    months = ImportedMonth.objects.filter(report__in=reports, report__other_platform=None)
    return {pk for pk, *unit in months.values_list("report", "start", "audience") if tuple(unit) in changed}


def make_available(platform: Platform, reports: Collection[int]) -> list[Month]:
    """Call it under the platform's lock. Returns the platform's own months that the reports have."""
    ImportedReport.objects.filter(pk__in=reports).update(state=State.AVAILABLE)
    own = ImportedMonth.objects.of(platform).filter(report__in=reports)
    starts = set(own.values_list("start", flat=True).distinct())
    for start in starts:
        own.filter(start=start).update(month=Month.objects.get_or_create(platform=platform, start=start)[0])
    months = platform.months.filter(start__in=starts)
    months.filter(Q(changed_at=None) | Q(state=Month.State.OPEN, has_imports=False)).update(changed_at=timezone.now())
    _update(months)
    return list(months)


def _update(months: QuerySet[Month]) -> None:
    has_imports = Exists(ImportedMonth.objects.available().filter(month=OuterRef("pk")))
    months.update(has_imports=has_imports, imports_revision=F("imports_revision") + 1)
    for month in months.filter(state=Month.State.OPEN).select_related("platform"):
        months.filter(pk=month.pk).update(holds=readiness.holds(month))


def tell(platform: Platform, effects: Effects, reason: str, *, reviewed: bool = False) -> list[Restatement]:
    told = []
    for month in platform.months.filter(start__in=effects):
        effect = effects[month.start]
        told.append(notices.tell(month, Restatement.Kind.RESTATED, reason, [audience for audience, _ in effect]))
        alarming = is_large(effect) and not reviewed
        RestatementEffect.objects.create(restatement=told[-1], effect=effect, reviewed=reviewed, alarming=alarming)
    return told
