"""Keeps logs' warnings, and holds months back until those are mended or accepted."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from ingest.events import Doubt
from ingest.models import Log, LogWarning, PartDay
from reports.core.periods import last_day
from reports.models import Month, Platform, User

MOST_NAMED = 3


def replace(stage: str, found: Mapping[Log, Iterable[Doubt]]) -> None:
    """Make these the logs' warnings of one stage. A kind that was accepted for a log or its source stays accepted."""
    stored: dict[int, list[LogWarning]] = defaultdict(list)
    for warning in LogWarning.objects.filter(stage=stage, log__in=list(found)):
        stored[warning.log_id].append(warning)
    for log, doubts in found.items():
        old = stored[log.pk]
        for kind, text in doubts:
            if same := next((each for each in old if each.kind == kind), None):
                old.remove(same)
                if same.text != text:
                    log.warnings.filter(pk=same.pk).update(text=text)
            else:
                accepted_at = timezone.now() if kind in log.source.accepted_warnings else None
                log.warnings.create(stage=stage, kind=kind, text=text, accepted_at=accepted_at)
        if old:
            log.warnings.filter(pk__in=[each.pk for each in old]).delete()


def of_months(platform: Platform, first: dt.date, last: dt.date) -> QuerySet[LogWarning]:
    """Those that are not accepted, of the logs that have lines in these months."""
    days = PartDay.objects.filter(part__log=OuterRef("log"), day__range=(first, last_day(last)))
    return LogWarning.objects.unaccepted().filter(Exists(days), log__platform=platform).select_related("log")


def sentences(warnings: QuerySet[LogWarning]) -> list[str]:
    return [warning.log.named_in(warning.text) for warning in warnings]


def holds(month: Month) -> list[str]:
    platform = month.platform
    warnings = of_months(platform, month.start, month.start)
    found = [f"A log has a warning. {sentence}" for sentence in sentences(warnings[:MOST_NAMED])]
    if len(found) == MOST_NAMED and (more := warnings.count() - MOST_NAMED):
        found.append(f"Further warnings of its logs: {more:,}.")
    if found:
        found.append("Mend or accept each warning on its log's page. Publishing by hand accepts them.")
    undiagnosed = platform.days.filter(date__range=(month.start, last_day(month.start)), needs_diagnosis=True)
    if undiagnosed.exists() or platform.jobs.filter(kind="compare_sources").unfinished().exists():
        found.append("Its logs are being checked.")
    return found


def accept(warnings: QuerySet[LogWarning], user: User | None = None) -> int:
    """Returns how many were not accepted before."""
    return warnings.filter(accepted_at=None).update(accepted_at=timezone.now(), accepted_by=user)
