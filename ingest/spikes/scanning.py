"""Notes who and what was busy on each day, from the real count of its lines."""

import datetime as dt
import json
from pathlib import Path

from django.db.models import F, QuerySet

from ingest.counting import batches, count_days
from ingest.models import Day
from ingest.models.spikes import Activity, ScannedDay
from ingest.spikes import judging
from reports.core import jobs
from reports.core.periods import last_day
from reports.models import Month, Platform

# Requests a day, except `broad`, which is different items. activities.sql says how they are combined.
THRESHOLDS = {"busy": judging.BUSY, "least": 100, "broad": 50, "relentless": 300, "flood": 2_000}


def unscanned(platform: Platform) -> QuerySet[Day]:
    """Days that were counted since their last scan, and are not about to be counted again."""
    days = platform.days.filter(counted=F("revision")).exclude(scan__revision=F("counted"))
    for start in platform.months.filter(state=Month.State.CLOSED).values_list("start", flat=True):
        days = days.exclude(date__range=(start, last_day(start)))
    return days


def scan_next(run: jobs.Run, platform: Platform) -> bool:
    """One batch, so that no count waits for long. Says whether there are more."""
    waiting = {day.date: day for day in unscanned(platform)}
    groups = batches(platform, waiting)
    for dates in groups[:1]:
        run.progress(1 / (len(groups) + 1), f"Looking at {dates[0]} to {dates[-1]}")
        _scan(run, platform, {date: waiting[date] for date in dates})
        judging.judge(run, platform, dates)
    return len(groups) > 1


def _scan(run: jobs.Run, platform: Platform, days: dict[dt.date, Day]) -> None:
    with count_days(platform, days) as counting:
        path = Path(__file__).with_name("activities.sql")
        counting.run_file(path, **THRESHOLDS)
        rows = counting.rows(
            "SELECT day, scope, value, requests, evidence FROM busy LEFT JOIN evidence USING (day, scope, value) "
            "WHERE value IS NOT NULL"
        )
    with run.final_write():
        # A day that changed meanwhile waits for its next count, and a closed month keeps nothing about readers.
        current = [day for day in unscanned(platform).filter(date__in=days) if day.counted == days[day.date].counted]
        dates = {day.date for day in current}
        Activity.objects.filter(day__in=current).delete()
        Activity.objects.bulk_create(
            Activity(
                day=days[date], scope=scope, value=value, requests=count, evidence=evidence and json.loads(evidence)
            )
            for date, scope, value, count, evidence in rows
            if date in dates
        )
        ScannedDay.objects.filter(day__in=current).delete()
        ScannedDay.objects.bulk_create(ScannedDay(day=day, revision=day.counted) for day in current)
