"""Compares each suspect day with its reader's, IP address's or item's own norm, and keeps the list of spikes."""

import datetime as dt
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import F

from ingest.models import Override
from ingest.models.spikes import Activity, Spike
from reports.core import jobs
from reports.core.periods import add_months, last_day
from reports.models import Platform

BUSY = 10  # A day with fewer requests is not stored, and is taken to have had none.
TIMES_THE_NORM = 10
NORM_DAYS = dt.timedelta(days=30)  # Before the day and after it.
FEWEST_DAYS = 7  # With fewer, a campus's proxy or a popular item has no norm to be above.

Scope = Override.Scope
Who = tuple[str, str]


class Flagged(NamedTuple):
    activity: Activity
    norm: int


def judge(run: jobs.Run, platform: Platform, scanned: Sequence[dt.date]) -> None:
    """Judge every month whose norms the scanned days are part of.

    Spikes that were decided stay as they are. Open ones follow the figures, and keep their ids.
    """
    months = (add_months(min(scanned) - NORM_DAYS, 0), last_day(max(scanned) + NORM_DAYS))
    flagged = _flagged(platform, *months)
    with run.final_write():
        Platform.objects.select_for_update().get(pk=platform.pk)  # Two scans must not both add a spike.
        decided = defaultdict(list)
        stale: dict[tuple[str, str, dt.date], Spike] = {}
        for spike in platform.spikes.filter(first_day__range=months).select_for_update():
            if spike.state == Spike.State.OPEN:
                stale[spike.scope, spike.value, spike.first_day] = spike
            else:
                decided[spike.scope, spike.value].append((spike.first_day, spike.last_day))
        # A day that is being counted again, as after an undo, has not had its say yet.
        current = set(platform.days.filter(scan__revision=F("revision")).values_list("date", flat=True))
        for who, days in flagged.items():
            for each in _runs({day: found for day, found in days.items() if not _within(day, decided[who])}):
                first = each[0].activity.day.date
                if (listed := stale.pop((*who, first), None)) or first in current:
                    _store(platform, listed, each)
        platform.spikes.filter(pk__in=[each.pk for each in stale.values() if each.first_day in current]).delete()


def _within(day: dt.date, spans: list[tuple[dt.date, dt.date]]) -> bool:
    return any(first <= day <= last for first, last in spans)


def _flagged(platform: Platform, first: dt.date, last: dt.date) -> dict[Who, dict[dt.date, Flagged]]:
    around = platform.days.filter(date__range=(first - NORM_DAYS, last + NORM_DAYS), scan__isnull=False, lines__gt=0)
    activities = Activity.objects.filter(day__in=around)
    suspects = activities.filter(day__date__range=(first, last), evidence__isnull=False)
    history: dict[Who, dict[dt.date, int]] = defaultdict(dict)
    rows = activities.filter(value__in=suspects.values("value")).values_list("scope", "value", "day__date", "requests")
    for scope, value, date, requests in rows:
        history[scope, value][date] = requests
    known = list(around.values_list("date", flat=True))

    flagged: dict[Who, dict[dt.date, Flagged]] = defaultdict(dict)
    for scope in (Scope.READER, Scope.ADDRESS, Scope.ITEM):
        for activity in suspects.filter(scope=scope).select_related("day").iterator():
            date, who = activity.day.date, (activity.scope, activity.value)
            others = [history[who].get(day, 0) for day in known if day != date and abs(day - date) <= NORM_DAYS]
            if len(others) < FEWEST_DAYS and scope != Scope.READER:
                continue
            norm = statistics.median_low(others or [0])
            if activity.requests >= TIMES_THE_NORM * norm and not _is_a_readers(activity, flagged):
                flagged[who][date] = Flagged(activity, norm)
    return flagged


def _is_a_readers(activity: Activity, flagged: dict[Who, dict[dt.date, Flagged]]) -> bool:
    """An IP address or item that flagged readers made busy would only repeat their spikes."""
    if activity.scope == Scope.READER or not activity.evidence:
        return False
    readers = activity.evidence["top_readers"] or ()
    theirs = sum(count for reader, count in readers if activity.day.date in flagged.get((Scope.READER, reader), ()))
    return 2 * theirs >= activity.requests


def _runs(days: dict[dt.date, Flagged]) -> Iterator[list[Flagged]]:
    """Consecutive days, within one month because months are closed one by one."""
    run: list[Flagged] = []
    for day in sorted(days):
        if run and (day.day == 1 or day - dt.timedelta(days=1) not in days):
            yield run
            run = []
        run.append(days[day])
    if run:
        yield run


def _store(platform: Platform, spike: Spike | None, run: list[Flagged]) -> None:
    peak, norm = max(run, key=lambda each: each.activity.requests)
    extent = {"last_day": run[-1].activity.day.date, "requests": sum(each.activity.requests for each in run)}
    values = {**extent, "norm": norm, "evidence": peak.evidence}
    if spike is None:
        platform.spikes.create(scope=peak.scope, value=peak.value, first_day=run[0].activity.day.date, **values)
    elif any(getattr(spike, name) != value for name, value in extent.items()):
        # An effect that was worked out for other lines must not be confirmed.
        platform.spikes.filter(pk=spike.pk).update(**values, proposal="", job=None, effect=None)
