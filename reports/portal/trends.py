"""A measure month by month, against the year before."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reports.core.periods import add_months
from reports.models import Month
from reports.models.usage import UsageQuerySet
from reports.usage.figures import Recorded, by_month
from reports.usage.measures import Measure
from reports.usage.period import Period


@dataclass(frozen=True)
class Trend:
    measure: Measure
    period: Period
    values: dict[dt.date, int]  # Only the months that are published and recorded.

    @property
    def _known(self) -> list[dt.date]:
        return [start for start in self.period.starts if start in self.values]

    @property
    def total(self) -> int | None:
        """None: not recorded."""
        return sum(self.values[start] for start in self._known) if self._known else None

    @property
    def comparison(self) -> str:
        """Compares only like with like: every month that is counted needs its twin of the year before."""
        earlier = [self.values.get(add_months(start, -12)) for start in self._known]
        if self.total is None or None in earlier:
            return "No full year to compare with"
        before = sum(filter(None, earlier))
        if self.total == before:
            return "The same as the year before"
        if not before:
            return "None the year before"
        change = abs(self.total - before) / before
        size = "under 1%" if change < 0.01 else f"{change:,.0%}"
        return f"{'Up' if self.total > before else 'Down'} {size} on the year before"


def with_year_before(period: Period) -> list[Month]:
    return [month for month in period.published if add_months(period.first, -12) <= month.start <= period.last]


def trends(rows: UsageQuerySet, period: Period, measures: Iterable[Measure]) -> Sequence[Trend]:
    """`rows` are those of the months `with_year_before`."""
    monthly, recorded = by_month(rows, with_year_before(period)), Recorded(period.published)
    found = []
    for measure in measures:
        since = recorded.since(measure)
        values = {start: measure.of(counts) for start, counts in monthly.items() if start >= since}
        found.append(Trend(measure, period, values))
    return found
