"""A measure month by month, against the year before."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from reports.core.periods import add_months
from reports.usage.access import Scope
from reports.usage.measures import Measure
from reports.usage.periods import Period


@dataclass(frozen=True)
class Trend:
    measure: Measure
    period: Period
    values: dict[dt.date, int]  # Only the months that are published and recorded.
    # Those with lost usage, or whose imports hold only some of it.
    incomplete: Collection[dt.date] = ()

    @property
    def _known(self) -> list[dt.date]:
        return [start for start in self.period.starts if start in self.values]

    @property
    def total(self) -> int | None:
        """None: not recorded."""
        return sum(self.values[start] for start in self._known) if self._known else None

    @property
    def comparison(self) -> str:
        """Compares only like with like: every month that is counted needs the same month of the year before."""
        earlier = [self.values.get(add_months(start, -12)) for start in self._known]
        compared = {add_months(start, back) for start in self._known for back in (0, -12)}
        if self.total is None or None in earlier or not compared.isdisjoint(self.incomplete):
            return "No full year to compare with"
        before = sum(filter(None, earlier))
        if self.total == before:
            return "The same as the year before"
        if not before:
            return "None the year before"
        change = abs(self.total - before) / before
        size = "under 1%" if change < 0.01 else f"{change:,.0%}"
        return f"{'Up' if self.total > before else 'Down'} {size} on the year before"


def trends(scope: Scope, period: Period, measures: Iterable[Measure], **only: Any) -> Sequence[Trend]:
    """Of use by people, or with `access_method` of another."""
    both = period.with_year_before()
    rows = scope.rows(both.months).filter(**only)
    rows = rows if "access_method" in only else rows.by_people()
    found = []
    for measure in measures:
        recorded = period.recorded(measure)
        monthly = both.by_month(rows, *measure.metrics) if recorded else {}
        values = {start: count for start, count in monthly.items() if start in recorded}
        found.append(Trend(measure, period, values, both.incomplete(rows, measure.metrics)))
    return found
