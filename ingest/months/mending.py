"""Counts days whose stored events may be damaged, so that a loss holds up only the days that it touches."""

import datetime as dt

from ingest.counting.storing import count_stale_days
from ingest.models import Log, PartDay
from ingest.months.recounting import read_again
from ingest.readers import rebuilding
from reports.core import jobs
from reports.models import Platform

_ONE_DAY = dt.timedelta(days=1)


def count_what_can_be(run: jobs.Run, platform: Platform, days: list[dt.date]) -> None:
    """Raises EventsLost once the other days are counted."""
    try:
        _rebuild_unchecked_events(platform, days)
        count_stale_days(run, platform, days)
    except rebuilding.ReadDifferently as lost:
        if lost.log.state != Log.State.WAITING:
            read_again(lost.log)  # That asks for these days again.
    except rebuilding.EventsLost as lost:
        held = set(PartDay.objects.filter(part__in=lost.parts).values_list("day", flat=True))
        if held.isdisjoint(days):  # Its first seconds were wanted, for the double clicks of the day before.
            held = {day - _ONE_DAY for day in held}
        rest = [day for day in days if day not in held]
        if rest and rest != days:
            count_what_can_be(run, platform, rest)
            jobs.enqueue("settle", platform)
        raise


def _rebuild_unchecked_events(platform: Platform, days: list[dt.date]) -> None:
    """Files from 1.0.0 have no checksum, but their logs have."""
    wanted = {*days, *(day + _ONE_DAY for day in days)}
    unchecked = PartDay.objects.filter(day__in=wanted).exclude(part__file__contains="-")
    for log in platform.logs.filter(pk__in=unchecked.values("part__log")):
        rebuilding.rebuild(log)
