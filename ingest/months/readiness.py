"""Whether a month is complete enough to publish itself, and if not, why."""

import datetime as dt
from collections import defaultdict

from django.db.models import QuerySet, Sum
from django.db.models.functions import TruncMonth

from ingest.models import Log, PartDay, Source
from ingest.months import log_warnings, waiting
from ingest.months.doubts import Doubts
from reports.core.periods import add_months, days_of, last_day, spans_of_days
from reports.models import Month, Platform

BY_HAND = "Self-publishing is turned off, so it waits to be published by hand."
IMPORTED = "Libraries get its imported figures. Publishing it by hand replaces them with those of the logs."


def unsettled_months(platform: Platform) -> list[Month]:
    """Those whose figures lag behind their days."""
    revisions = dict(platform.days.order_by().values_list(TruncMonth("date")).annotate(Sum("revision")))
    months = platform.months.exclude(state=Month.State.CLOSED).select_related("platform", "version")
    return [month for month in months if month.basis < revisions.get(month.start, 0)]


def refusals(month: Month) -> list[str]:
    """What keeps it from being published even by hand."""
    platform = month.platform
    found = []
    if platform.today() <= last_day(month.start):
        found.append("It has not ended.")
    if unread := platform.logs.filter(state=Log.State.WAITING).first():
        found.append(f"The log {unread.name} is waiting to be counted.")
    elif platform.jobs.filter(kind="store_upload").unfinished().exists():
        found.append("An uploaded log is waiting to be counted.")
    revisions = platform.days.filter(date__range=(month.start, last_day(month.start))).aggregate(all=Sum("revision"))
    if month.basis < (revisions["all"] or 0):
        found.append("Some of its days are waiting to be counted.")
    return found + waiting.refusals(month)


def holds(month: Month) -> list[str]:
    """What keeps it from publishing itself."""
    found = refusals(month)
    today, ended = month.platform.today(), add_months(month.start, 1)
    due = ended + dt.timedelta(days=month.platform.grace_days)
    if ended <= today < due:
        found.append(f"It waits for late logs until {due}.")
    if month.unpublished_at:
        found.append("It was taken back, so it waits to be published by hand.")
    elif month.has_imports:
        found.append(IMPORTED)
    elif not month.platform.self_publishing:
        found.append(BY_HAND)
    return found + log_warnings.holds(month) + ([] if month.has_imports and not month.basis else shortfalls(month))


def missing_days(month: Month) -> list[str]:
    platform, dates = month.platform, days_of(month.start)
    stored = PartDay.objects.filter(part__log__platform=platform, day__range=(dates[0], dates[-1]))
    sent = defaultdict(set)
    for source, day in stored.values_list("part__log__source", "day").distinct():
        sent[source].add(day)
    if not sent:
        return ["No log has lines for it."]
    past = {day for day in dates if day < platform.today()}
    return [
        f"The source {source.name} has no lines for {spans_of_days(past - sent[source.pk])}."
        for source in platform.sources.filter(schedule=Source.Schedule.DAILY)
        if past - sent[source.pk]
    ]


def shortfalls(month: Month) -> list[str]:
    """Why its figures may be too low."""
    missing, doubts = missing_days(month), Doubts(month)
    return missing + (doubts.of_whole_month() or doubts.of_some_days(has_gaps=bool(missing)))


def silent_sources(month: Month) -> QuerySet[Source]:
    """The daily ones that have no line in it at all."""
    sent = PartDay.objects.filter(day__range=(month.start, last_day(month.start))).values("part__log__source")
    return month.platform.sources.filter(schedule=Source.Schedule.DAILY).exclude(pk__in=sent)
