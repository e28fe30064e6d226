"""Whether a month is complete enough to publish itself, and if not, why."""

import datetime as dt
import statistics
from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Sum
from django.db.models.functions import TruncMonth

from ingest.models import Log, PartDay, Source
from ingest.months import log_warnings
from reports.core.periods import add_months, days_of, last_day, runs_of_days
from reports.models import Month, Platform

_LEAST_USUAL = 1_000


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
    if waiting := platform.logs.filter(state=Log.State.WAITING).first():
        found.append(f"The log {waiting.name} is waiting to be counted.")
    elif platform.jobs.filter(kind="store_upload").unfinished().exists():
        found.append("An uploaded log is waiting to be counted.")
    revisions = platform.days.filter(date__range=(month.start, last_day(month.start))).aggregate(all=Sum("revision"))
    if month.basis < (revisions["all"] or 0):
        found.append("Some of its days are waiting to be counted.")
    return found


def holds(month: Month) -> list[str]:
    """What keeps it from publishing itself."""
    found = refusals(month)
    today, ended = month.platform.today(), add_months(month.start, 1)
    due = ended + dt.timedelta(days=month.platform.grace_days)
    if ended <= today < due:
        found.append(f"It waits for late logs until {due}.")
    return found + log_warnings.holds(month) + missing_days(month) + _thin_days(month)


def missing_days(month: Month) -> list[str]:
    stored = PartDay.objects.filter(
        part__log__platform=month.platform, day__range=(add_months(month.start, -1), last_day(month.start))
    )
    expected, seen = defaultdict(set), set()
    for name, schedule, day in stored.values_list("part__log__source__name", "part__log__source__schedule", "day"):
        seen.add(day)
        if schedule == Source.Schedule.DAILY:
            expected[name].add(day)
    past = {day for day in days_of(month.start) if day < month.platform.today()}
    if not seen & set(days_of(month.start)):
        return ["No log has lines for it."]
    return [
        f"The source {name} has no lines for {_spans(past - days)}."
        for name, days in sorted(expected.items())
        if past - days
    ]


def _thin_days(month: Month) -> list[str]:
    before = add_months(month.start, -1)
    days = month.platform.days.filter(date__range=(before, last_day(month.start)))
    found = []
    for measure in ("lines", "requests"):
        counts = dict(days.values_list("date", measure))
        usual = max(statistics.median(counts.get(day, 0) for day in days_of(each)) for each in (before, month.start))
        past = (day for day in days_of(month.start) if day < month.platform.today())
        thin = [day for day in past if counts.get(day, 0) < usual / 10]
        if thin and usual >= _LEAST_USUAL:
            found.append(f"Under a tenth of the usual {usual:,.0f} {measure} a day came on {_spans(thin)}.")
    return found


def _spans(days: Iterable[dt.date]) -> str:
    return ", ".join(f"{first} to {last}" if first < last else str(first) for first, last in runs_of_days(days))
