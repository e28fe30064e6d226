"""Stored usage, added up. Only this module knows that a month's rows come in versions and levels."""

import datetime as dt
import hashlib
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

from django.core.cache import caches
from django.core.exceptions import EmptyResultSet
from django.db.models import Case, F, Field, IntegerField, Q, QuerySet, Sum, Value, When

from reports.models import Institution, Month, Platform, Usage
from reports.usage.measures import Measure

CONTROLLED = Q(access_type="Controlled")

# What usage can be grouped by, beside its own fields.
_DERIVED_KEYS: dict[str, Any] = {
    "month": F("version__month__start"),
    "month_id": F("version__month"),  # For long results, where parsing a date in each row would show.
    # TR also lists items without a title, and tells them apart by a negative id.
    "title_or_item": Case(When(title=None, then=-F("item")), default=F("title"), output_field=IntegerField()),
}
# The finest level first, each with the keys that the coarser ones lack.
_LEVEL_KEYS = {
    "item": {"item", "component", "item_type", "subdivision"},
    "title": {"title", "title_or_item", "yop", "section_type"},
}


def months_of(platform: Platform) -> QuerySet[Month]:
    """Oldest first, and ready to be given to `Rows`."""
    return platform.months.select_related("version")


def in_months(starts: Iterable[dt.date]) -> Q:
    """A condition for `Rows.filter`."""
    return Q(version__month__start__in=starts)


def is_counted(month: Month) -> bool:
    return month.version_id is not None


def fingerprint(months: Iterable[Month]) -> list[int | None]:
    """For the key of a cache: it changes whenever the figures of one of the months do."""
    return [month.version_id for month in months]


@dataclass(frozen=True)
class Figure:
    """The sum of some metrics, in the rows that meet `where`. A metric's name stands for its plain sum."""

    metrics: Sequence[str]
    where: Q | None = None


@dataclass(frozen=True)
class Rows:
    """Some months' usage. Each question is answered from the coarsest level that has every key that it names."""

    _read: Callable[[str], QuerySet[Usage]]  # Is given the level.
    _conditions: tuple[Q, ...] = ()

    @classmethod
    def of(cls, months: Sequence[Month], audience: Institution | None, release: str = "5.1") -> Self:
        """Of one institution or consortium, or with None of The World."""
        return cls(lambda level: Usage.objects.of(months, audience, level=level, release=release))

    @classmethod
    def of_each(cls, months: Sequence[Month], audiences: Iterable[Institution], release: str = "5.1") -> Self:
        """Of several institutions, to be grouped by `audience`. Their sum is no consortium's total."""
        return cls(lambda level: Usage.objects.of_each(months, audiences, level=level, release=release))

    def __or__(self, other: "Rows") -> "Rows":
        return Rows(lambda level: self._at(level) | other._at(level))

    def filter(self, *conditions: Q, **lookups: Any) -> Self:
        return replace(self, _conditions=(*self._conditions, *conditions, Q(**lookups)))

    def by_people(self) -> Self:
        """As in the Standard Views: neither text and data mining nor AI."""
        return self.filter(access_method="Regular")

    def with_any(self, metrics: Iterable[str]) -> Self:
        """Spares grouping the rows that add nothing to these metrics."""
        return self.filter(Q(*[(f"{metric.lower()}__gt", 0) for metric in metrics], _connector=Q.OR))

    def sums(self, keys: Sequence[str | None], figures: Iterable[str | Figure]) -> QuerySet[Any, Any]:
        """A tuple for each group: its keys, then its figures. It can be ordered by its keys, and sliced.

        A key of None groups nothing, and holds its place with 0.
        """
        sums, names = _sums(figures), [key or f"blank_{n}" for n, key in enumerate(keys)]
        return self._keyed(names, sums).values_list(*names).annotate(**sums)

    def totals(self, *figures: str | Figure) -> list[int]:
        sums = _sums(figures)
        return [total or 0 for total in self._keyed([], sums).aggregate(**sums).values()]

    def grouped(self, key: str, measures: Sequence[Measure]) -> list[tuple[Any, ...]]:
        """For each value of `key` that has any of the measures: that value, then the sum of each. It is cached."""
        sums = cached(self.sums([key], [Figure(measure.metrics) for measure in measures]))
        return [row for row in sums if row[0] is not None and any(row[1:])]

    def top(self, key: str, measure: Measure, count: int) -> list[tuple[Any, int]]:
        """The values of `key` with the most of a measure. It is cached."""
        sums = self.with_any(measure.metrics).filter(~Q((key, None))).sums([key], [Figure(measure.metrics)])
        return cached(sums.order_by("-sum_0", f"{key}_id")[:count])

    def sample(self, keys: Sequence[str], most: int) -> QuerySet[Any, Any]:
        """The keys of up to `most` stored rows. Nothing is added up, so it is quick however many there are."""
        return self._keyed(keys, {}).values_list(*keys)[:most]

    def _keyed(self, keys: Sequence[str], sums: dict[str, Sum]) -> QuerySet[Usage]:
        conditions = [*self._conditions, *(each.filter for each in sums.values() if each.filter)]
        named = {lookup.partition("__")[0].removesuffix("_id") for lookup in (*keys, *_lookups(Q(*conditions)))}
        level = next((level for level, own in _LEVEL_KEYS.items() if own & named), "summary")
        derived = {key: _DERIVED_KEYS[key] for key in keys if key in _DERIVED_KEYS}
        return self._at(level).annotate(**derived, **{key: Value(0) for key in keys if key.startswith("blank_")})

    def _at(self, level: str) -> QuerySet[Usage]:
        return self._read(level).filter(*self._conditions)


def cached(sums: QuerySet[Any, Any]) -> list[Any]:
    """A query names the versions that it reads, and their figures never change. So its text can key its result."""
    try:
        key = hashlib.sha256(repr(sums.query.sql_with_params()).encode()).hexdigest()
    except EmptyResultSet:
        return []
    return caches["usage"].get_or_set(key, lambda: list(sums)) or []


def _sums(figures: Iterable[str | Figure]) -> dict[str, Sum]:
    sums = {}
    for n, each in enumerate(Figure([each]) if isinstance(each, str) else each for each in figures):
        added = reduce(operator.add, [F(metric.lower()) for metric in each.metrics])
        # A plain Field spares each figure a call to int().
        options = {"filter": each.where, "default": 0} if each.where else {"output_field": Field()}
        sums[f"sum_{n}"] = Sum(added, **options)
    return sums


def _lookups(condition: Q) -> Iterator[str]:
    """Those that bear on the level. An item without a title is at the level of titles too."""
    untitled = condition.connector == Q.AND and not condition.negated and ("title", None) in condition.children
    children: list[Any] = condition.children
    for child in children:
        if isinstance(child, Q):
            yield from _lookups(child)
        elif not (untitled and child[0] in ("item", "item__in", "item__isnull")):
            yield child[0]
