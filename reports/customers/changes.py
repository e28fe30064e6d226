"""A measure at every institution, against the same months of the year before."""

import datetime as dt
from collections.abc import Callable, Collection
from typing import NamedTuple

from reports.core.periods import add_months
from reports.usage.measures import DENIALS, REQUESTS, UNIQUE_REQUESTS, Measure
from reports.usage.periods import Period
from reports.usage.rows import CONTROLLED, Figure, Rows, cached

# All at once, so that each choice on the page is answered by the same cached query.
_FIGURES = {
    (measure.key, controlled): Figure(measure.metrics, CONTROLLED if controlled else None)
    for measure in (REQUESTS, UNIQUE_REQUESTS, DENIALS)
    for controlled in (False, True)
    if measure != DENIALS or not controlled
}


class Change(NamedTuple):
    total: int | None  # None: not recorded.
    months: int = 0  # How many are compared. The two figures below are theirs.
    now: int = 0
    before: int = 0

    @property
    def has_use(self) -> bool:
        return bool(self.total or self.before)

    @property
    def difference(self) -> int | None:
        return self.now - self.before if self.months else None

    @property
    def percent(self) -> float | None:
        return round((self.now - self.before) / self.before * 100, 1) if self.before else None

    def cells(self) -> list[object]:
        compared = [self.now, self.before] if self.months else [None, None]
        return [self.total, *compared, self.difference, self.percent, self.months]


def like_months(period: Period, since: dt.date = dt.date.min) -> set[dt.date]:
    """Those of the period that are published, and whole, in both years."""
    whole = {month.start for month in period.published if not month.partial_reason and month.start >= since}
    return {start for start in period.starts if {start, add_months(start, -12)} <= whole}


def changes(period: Period, measure: Measure, *, controlled: bool = False) -> Callable[[int], Change]:
    """Gives the Change of an institution's id."""
    since, column = period.recorded_since(measure), list(_FIGURES).index((measure.key, controlled))
    if not any(month.start >= since for month in period.months):
        return lambda institution: Change(None)
    alike = like_months(period, since)
    now, others, before = (
        _by_institution(period, starts, column)
        for starts in (alike, set(period.starts) - alike, {add_months(start, -12) for start in alike})
    )
    return lambda pk: Change(now.get(pk, 0) + others.get(pk, 0), len(alike), now.get(pk, 0), before.get(pk, 0))


def _by_institution(period: Period, starts: Collection[dt.date], column: int) -> dict[int, int]:
    months = [month for month in period.published if month.start in starts]
    rows = Rows.of_each(months, period.platform.provider.institutions.all()).by_people()
    return {row[0]: row[1 + column] for row in cached(rows.sums(["audience"], _FIGURES.values()))} if months else {}
