"""A measure at every institution, against the same months of the year before."""

import datetime as dt
import hashlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.core.cache import caches

from reports.core.periods import add_months
from reports.models import Month
from reports.usage.measures import Measure
from reports.usage.periods import Period
from reports.usage.rows import Figure, Rows, fingerprint


class Change(NamedTuple):
    total: int | None  # None: no month has figures.
    months: int  # How many have.
    compared: int  # How many are whole in both years. The two figures below are theirs.
    now: int
    before: int

    @property
    def has_use(self) -> bool:
        return bool(self.total or self.before)

    @property
    def difference(self) -> int | None:
        return self.now - self.before if self.compared else None

    @property
    def percent(self) -> float | None:
        return round((self.now - self.before) / self.before * 100, 1) if self.before else None

    def cells(self) -> list[object]:
        both = [self.now, self.before] if self.compared else [None, None]
        return [self.total, self.months, self.compared, *both, self.difference, self.percent]


class _Counts(NamedTuple):
    """A month's. An institution may lack an import for it, or have one that holds only some of its usage."""

    by_institution: dict[int, int]
    unknown: Collection[int | None]
    incomplete: Collection[int | None]


def like_months(period: Period, since: dt.date = dt.date.min) -> set[dt.date]:
    """Those of the period that are published, and whole, in both years."""
    whole = {month.start for month in period.published if not month.partial_reason and month.start >= since}
    return {start for start in period.starts if {start, add_months(start, -12)} <= whole}


def changes(period: Period, measure: Measure, institutions: Sequence[int], **only: str) -> dict[int, Change]:
    """By the institution's id. It is cached."""
    since = period.recorded_since(measure)
    alike = like_months(period, since)
    basis = (period.query, measure, only, since, sorted(alike), sorted(institutions), fingerprint(period.published))
    key = hashlib.sha256(repr((period.platform.pk, basis)).encode()).hexdigest()
    if (found := caches["usage"].get(key)) is None:
        by_start = {month.start: month for month in period.published}
        sums = {pk: [0] * len(Change._fields) for pk in institutions}
        for month in (month for month in period.months if month.start >= since):
            year_ago = add_months(month.start, -12)
            before = _counts(period, by_start[year_ago], measure, only) if month.start in alike else None
            _add(sums, _counts(period, month, measure, only), before)
        found = {pk: (total if months else None, months, *rest) for pk, (total, months, *rest) in sums.items()}
        caches["usage"].set(key, found)
    return {pk: Change(*figures) for pk, figures in found.items()}


def _counts(period: Period, month: Month, measure: Measure, only: dict[str, str]) -> _Counts:
    """One month at a time is quickest: its rows already lie in the order of their institutions."""
    rows = Rows.of_each([month], period.platform.provider.institutions.all()).without_notes()
    rows = rows.filter(access_method=period.main_method, **only)
    question = (["audience"], [Figure(measure.metrics)])
    plans = rows.plans(*question)
    unknown = {pk for plan in plans for pk, _ in plan.unknown}
    incomplete = {pk for plan in plans for pk, _ in plan.incomplete}
    return _Counts(dict(iter(rows.with_any(measure.metrics).sums(*question))), unknown, unknown | incomplete)


def _add(sums: dict[int, list[int]], now: _Counts, before: _Counts | None) -> None:
    for pk, (total, months, compared, this_year, last_year) in sums.items():
        count = now.by_institution.get(pk, 0)
        if before and pk not in now.incomplete and pk not in before.incomplete:
            compared, this_year, last_year = (
                compared + 1,
                this_year + count,
                last_year + before.by_institution.get(pk, 0),
            )
        sums[pk] = [total + count, months + (pk not in now.unknown), compared, this_year, last_year]
