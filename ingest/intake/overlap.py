"""Finds two sources that hold the same traffic, as a CDN and the server behind it do.

Their lines differ in address, size and by a second or two, so they are no repeats and may count twice. They show in
that the same URLs are asked for at the same moments, far more often than a minute apart.
"""

import datetime as dt
from collections import defaultdict
from pathlib import Path

from django.db import transaction
from django.db.models import Max, Min, QuerySet

from ingest import duck
from ingest.events import Doubt
from ingest.models import Log, LogWarning, PartDay, Source
from ingest.months import log_warnings
from ingest.readers import parts
from reports.core import jobs, storage

_SLACK_SECONDS = 2
_CONTROL_SECONDS = 67  # No round number, at which monitors would repeat themselves.
_MOST_LINES = 20_000
_FEWEST_MATCHES = 3


def shared_days(log: Log) -> QuerySet[PartDay]:
    """What other sources have of this log's days, within its first and last time."""
    own = PartDay.objects.filter(part__log=log)
    span = own.aggregate(first=Min("first_time"), last=Max("last_time"))
    if log.lines < _FEWEST_MATCHES or not span["first"]:
        return own.none()
    return PartDay.objects.filter(
        part__log__platform=log.platform_id,
        day__in=own.values("day"),
        first_time__lte=span["last"],
        last_time__gte=span["first"],
    ).exclude(part__log__source=log.source_id)


def warn(log: Log) -> None:
    """Give the log a warning for each other source that has much of its traffic."""
    others: dict[Source, list[PartDay]] = defaultdict(list)
    for each in shared_days(log).select_related("part__log__source"):
        others[each.part.log.source].append(each)
    own = list(PartDay.objects.filter(part__log=log).select_related("part"))
    warnings = []
    with storage.scratch() as folder, duck.connect(folder) as db:
        for source, theirs in others.items():
            day = _busiest_day(own, theirs)
            if share := _shared_traffic(
                db, folder, *([each for each in of if each.day == day] for of in (own, theirs))
            ):
                text = (
                    f"The sources {log.source} and {source} overlap: they hold the same traffic ({share:.0%} of the "
                    f"lines compared on {day}), which may count twice. If one is a CDN or proxy in front of the other, "
                    "keep only its logs, and withdraw the other's."
                )
                warnings.append(Doubt("overlap", text))
    with transaction.atomic():
        if Log.objects.select_for_update().get(pk=log.pk).state != Log.State.WITHDRAWN:
            log_warnings.replace(LogWarning.Stage.OVERLAP, {log: warnings})


def reconsider_around(log: Log) -> None:
    """Before a log's lines go or change: another's warning of overlap may rest on them."""
    warned = LogWarning.objects.filter(stage=LogWarning.Stage.OVERLAP, log__in=shared_days(log).values("part__log"))
    for other in set(warned.values_list("log", flat=True)):
        jobs.enqueue("compare_sources", log.platform, log=other)


def _busiest_day(own: list[PartDay], theirs: list[PartDay]) -> dt.date:
    lines: dict[dt.date, list[int]] = defaultdict(lambda: [0, 0])
    for side, part_days in enumerate((own, theirs)):
        for each in part_days:
            lines[each.day][side] += each.lines
    return max(sorted(lines), key=lambda day: min(lines[day]))


def _shared_traffic(db: duck.Connection, folder: Path, own: list[PartDay], theirs: list[PartDay]) -> float:
    """The share of the smaller side's lines that the other has too, beyond chance. 0 if it is under half."""
    slack = dt.timedelta(seconds=_SLACK_SECONDS)
    first = max(min(each.first_time for each in side) for side in (own, theirs)) - slack
    last = min(max(each.last_time for each in side) for side in (own, theirs)) + slack
    for name, side in {"own": own, "theirs": theirs}.items():
        scan, _ = parts.scan(db, [each.part for each in side], folder)
        db.execute(
            f"""CREATE OR REPLACE TABLE {name} AS
            SELECT DISTINCT hash(coalesce(url, item)) AS target, epoch(time)::BIGINT AS second FROM {scan}
            WHERE time BETWEEN ? AND ? AND coalesce(url, item) IS NOT NULL""",
            [first.replace(tzinfo=None), last.replace(tzinfo=None)],
        )
    sizes = dict(db.execute("SELECT 'own', count(*) FROM own UNION SELECT 'theirs', count(*) FROM theirs").fetchall())
    smaller, larger = sorted(sorted(sizes), key=sizes.__getitem__)

    def matches(shift: int) -> int:
        [(count,)] = db.execute(
            f"""SELECT count(DISTINCT (target, second)) FROM (
                SELECT *, second + {shift} + unnest(range(-{_SLACK_SECONDS}, {_SLACK_SECONDS + 1})) AS near
                FROM (FROM {smaller} ORDER BY hash(target, second) LIMIT {_MOST_LINES})
            ) AS sample
            WHERE EXISTS (FROM {larger} AS other WHERE other.target = sample.target AND other.second = sample.near)"""
        ).fetchall()
        return count

    compared, together, by_chance = min(sizes[smaller], _MOST_LINES), matches(0), matches(_CONTROL_SECONDS)
    beyond_chance = together - by_chance
    # Chance alone moves a count by about its square root.
    if beyond_chance < max(_FEWEST_MATCHES, 3 * by_chance**0.5) or beyond_chance * 2 < compared - by_chance:
        return 0
    return together / compared
