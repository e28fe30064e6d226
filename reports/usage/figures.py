"""Sums of measures for the portal's pages. They are cached, since people go back and forth between those."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from typing import Any

from reports.counter.vocabulary import METRICS
from reports.models import Month
from reports.usage.measures import Measure
from reports.usage.periods import Period
from reports.usage.rows import Rows, cached


def by_month(rows: Rows, months: Sequence[Month]) -> dict[dt.date, Counter[str]]:
    """Every metric in each of the months, also in those without usage."""
    sums = cached(rows.sums(["month"], METRICS))
    found = {start: dict(zip(METRICS, counts, strict=True)) for start, *counts in sums}
    return {month.start: Counter(found.get(month.start, {})) for month in months}


def grouped(rows: Rows, key: str, measures: Sequence[Measure]) -> list[tuple[Any, ...]]:
    """For each value of `key` that has any of the measures: that value, then the sum of each measure."""
    sums = cached(rows.sums([key], [measure.figure for measure in measures]))
    return [row for row in sums if row[0] is not None and any(row[1:])]


class Recorded:
    """Since when a platform's logs hold each metric. Before then a 0 would be a claim that we cannot make."""

    def __init__(self, period: Period) -> None:
        self._last = period.last
        self._world = by_month(Rows.of(period.published, None), period.published)

    def since(self, measure: Measure) -> dt.date:
        if not measure.optional:
            return dt.date.min
        months = (start for start, counts in self._world.items() if any(counts[name] for name in measure.optional))
        return min(months, default=dt.date.max)

    def mask(self, measures: Sequence[Measure]) -> list[bool]:
        """Whether each was recorded by the period's end."""
        return [self.since(measure) <= self._last for measure in measures]
