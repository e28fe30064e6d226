"""Tells a collapse in a month's daily counts from quiet weekends, holidays and chance."""

import datetime as dt
import itertools
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

Counts = Mapping[dt.date, int]

# A log-likelihood ratio. It is high because uses come in visits, and since some 500 runs of days are tried.
_BEYOND_CHANCE = 20
_LONGER_THAN_HOLIDAYS = 6  # Working days.
_BUSY, _BUSY_HOLIDAYS = 100, 3  # Where this many uses are expected, this many working days are too long a holiday.
_LONGER_THAN_BURSTS = 5  # Days.
_FEWEST_DAILY = 4  # Days.


class Collapse(NamedTuple):
    first: dt.date
    last: dt.date
    came: int
    expected: float


def find_collapse(days: Sequence[dt.date], before: Sequence[dt.date], uses: Counts, lines: Counts) -> Collapse | None:
    """The worst run of `days` with under a tenth of the uses that its other days, or those `before`, lead to expect."""
    found = _collapses(days, before if any(uses.get(day) for day in before) else [], uses, lines)
    return max(found, key=lambda each: (each.expected / 10 - each.came, each.last - each.first), default=None)


def _collapses(days: Sequence[dt.date], before: Sequence[dt.date], uses: Counts, lines: Counts) -> Iterator[Collapse]:
    most = max((uses.get(day, 0) for day in (*days, *before)), default=0)
    for start, end in itertools.combinations(range(len(days) + 1), 2):
        run = days[start:end]
        came = _total(run, uses)
        if came >= most * len(run) / 10:
            continue
        for usual_days in ([*days[:start], *days[end:]], before):
            expected = _expected(run, usual_days, uses)
            if came >= expected / 10:
                continue
            surprise, working = _surprise(came, expected, _expected(usual_days, usual_days, uses)), _working_days(run)
            # Readers who stay away take their lines with them. If the lines go on, they have ceased to count.
            if _expected(run, usual_days, lines) - _total(run, lines) < (expected - came) / 2:
                lasts = end == len(days) and working >= _LONGER_THAN_HOLIDAYS
                is_collapse = surprise >= (_BEYOND_CHANCE / 2 if lasts else _BEYOND_CHANCE)
                is_collapse |= lasts and not came and _is_used_daily(days[:start], uses)
            else:
                is_launch = not before and _total(days[:end], uses) < expected / 5
                is_holiday = working < (_BUSY_HOLIDAYS if expected >= _BUSY else _LONGER_THAN_HOLIDAYS)
                is_burst = len(usual_days) < _LONGER_THAN_BURSTS
                is_collapse = surprise >= _BEYOND_CHANCE and not (is_launch or is_holiday or is_burst)
            if is_collapse:
                yield Collapse(run[0], run[-1], came, expected)


def _is_used_daily(days: Sequence[dt.date], uses: Counts) -> bool:
    """However few the uses: chance seldom puts them on each of a month's first days, and on no other."""
    return len(days) >= _FEWEST_DAILY and all(uses.get(day) for day in days)


def _total(days: Sequence[dt.date], counts: Counts) -> int:
    return sum(counts.get(day, 0) for day in days)


def _surprise(came: int, expected: float, on_usual_days: float) -> float:
    """The log-likelihood ratio of a rate of its own for the run, against one rate for it and the usual days."""
    scale = (came + on_usual_days) / (expected + on_usual_days)
    return (came * math.log(came / expected / scale) if came else 0) - on_usual_days * math.log(scale)


def _expected(run: Sequence[dt.date], usual_days: Sequence[dt.date], counts: Counts) -> float:
    """Weekends are compared with weekends."""
    weekday, weekend = (
        [counts.get(day, 0) for day in usual_days if is_weekend(day) == wanted] for wanted in (False, True)
    )
    weekends = sum(map(is_weekend, run))
    return _usual(weekend) * weekends + _usual(weekday or weekend) * (len(run) - weekends)


def _usual(counts: list[int]) -> float:
    """The mean, unless a burst of use has raised it far above the median."""
    return min(statistics.fmean(counts), 2 * statistics.median_low(counts) + 1) if counts else 0


def _working_days(run: Sequence[dt.date]) -> int:
    return sum(not is_weekend(day) and (1, 2) < (day.month, day.day) < (12, 24) for day in run)


def is_weekend(day: dt.date) -> bool:
    return day.weekday() >= 5
