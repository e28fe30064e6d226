"""Stored usage, added up. Only this layer knows that a month's rows come in versions and levels, or from imports."""

import datetime as dt
import hashlib
import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self, TypeAlias

from django.core.cache import caches
from django.core.exceptions import EmptyResultSet
from django.db.models import Case, F, Field, IntegerField, Q, QuerySet, Sum, Value, When

from reports.counter.vocabulary import METRICS
from reports.models import Institution, Month, Platform, Usage
from reports.models.imports import OtherPlatform
from reports.usage.combined import Combined
from reports.usage.imported import queries
from reports.usage.imported.coverage import Question
from reports.usage.imported.selection import Imports, Plan
from reports.usage.measures import Measure

CONTROLLED = Q(access_type="Controlled")
_ALL = frozenset(METRICS)
_CONTENT = {"title", "title_or_item", "item", "database"}

Sums: TypeAlias = "QuerySet[Any, Any] | Combined"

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


def months_to_read(platform: Platform) -> QuerySet[Month]:
    """As `months_of`, without the fields that only counting needs, which are slow to parse."""
    return months_of(platform).defer("holds", "pending_reasons", "changed_at", "version__counts", "version__touched_at")


def in_months(starts: Iterable[dt.date]) -> Q:
    """A condition for `Rows.filter`."""
    return Q(version__month__start__in=starts)


def is_counted(month: Month) -> bool:
    return month.version_id is not None


def fingerprint(months: Iterable[Month]) -> list[object]:
    """For the key of a cache: it changes whenever the figures of one of the months do."""
    return [
        (month.pk, month.version_id, month.imports_revision, month.is_imported)
        if month.has_imports
        else month.version_id
        for month in months
    ]


@dataclass(frozen=True)
class Figure:
    """The sum of some metrics, in the rows that meet `where`. A metric's name stands for its plain sum."""

    metrics: Sequence[str]
    where: Q | None = None


@dataclass(frozen=True)
class Rows:
    """Some months' usage. Each question is answered from the coarsest level that has every key that it names.

    In an imported month it is answered from the report that suits, and what that lacks is noted in `Month.gaps_met`.
    """

    _read: Callable[[str], QuerySet[Usage]] | None = None  # Is given the level. None: nothing counted is read.
    _conditions: tuple[Q, ...] = ()
    _imports: tuple[tuple[Imports, tuple[Q, ...]], ...] = ()
    _noted_in: Sequence[Month] = ()

    @classmethod
    def of(cls, months: Sequence[Month], audience: Institution | None) -> "Rows":
        """Of one institution or consortium, or with None of The World."""
        counted, imported = _apart(months)
        return cls.counted(counted, audience) | cls._of_imports(imported, [audience], inherits=True)

    @classmethod
    def of_each(cls, months: Sequence[Month], audiences: Iterable[Institution]) -> "Rows":
        """Of several institutions, to be grouped by `audience`. Their sum is no consortium's total."""
        counted, imported = _apart(months)
        return cls.counted_of_each(counted, audiences) | cls._of_imports(imported, audiences)

    @classmethod
    def counted(cls, months: Sequence[Month], audience: Institution | None, release: str = "5.1") -> Self:
        """What the logs gave, also in months for which libraries get imports."""
        return cls(lambda level: Usage.objects.of(months, audience, level=level, release=release))

    @classmethod
    def counted_of_each(cls, months: Sequence[Month], audiences: Iterable[Institution], release: str = "5.1") -> Self:
        return cls(lambda level: Usage.objects.of_each(months, audiences, level=level, release=release))

    @classmethod
    def imported(
        cls, months: Sequence[Month], audiences: Iterable[Institution | None], release: str, report_id: str
    ) -> Self:
        """What one kind of imported report gave, also in months that were published from logs."""
        return cls._of_imports(months, audiences, kinds=((release, report_id),))

    @classmethod
    def syndicated(cls, other: OtherPlatform, starts: Sequence[dt.date], audience: Institution | None) -> Self:
        """Use on another platform, from whichever of its reports suits."""
        return cls.from_imports(Imports(other.platform_id, starts, [audience], other_platform=other.pk))

    @classmethod
    def from_imports(cls, imports: Imports, noted_in: Sequence[Month] = ()) -> Self:
        return cls(_imports=((imports, ()),), _noted_in=noted_in) if imports.starts else cls()

    @classmethod
    def _of_imports(cls, months: Sequence[Month], audiences: Iterable[Institution | None], **options: Any) -> Self:
        if not months:
            return cls()
        starts, revision = [month.start for month in months], fingerprint(months)
        return cls.from_imports(Imports(months[0].platform_id, starts, audiences, revision=revision, **options), months)

    def __or__(self, other: "Rows") -> "Rows":
        imports, noted_in = (*self._imports, *other._imports), (*self._noted_in, *other._noted_in)
        if not (self._read and other._read):
            counted = self if self._read else other
            return Rows(counted._read, counted._conditions, imports, noted_in)
        return Rows(lambda level: self._at(level) | other._at(level), (), imports, noted_in)

    def filter(self, *conditions: Q, **lookups: Any) -> Self:
        more = (*conditions, Q(**lookups))
        imports = tuple((each, (*own, *more)) for each, own in self._imports)
        return replace(self, _conditions=(*self._conditions, *more), _imports=imports)

    @property
    def has_imports(self) -> bool:
        return bool(self._imports)

    def without_notes(self) -> Self:
        """For figures that are read in advance, and may never be shown."""
        return replace(self, _noted_in=())

    def by_people(self) -> Self:
        """As in the Standard Views: neither text and data mining nor AI."""
        return self.filter(access_method="Regular")

    def with_any(self, metrics: Iterable[str]) -> Self:
        """Spares grouping the rows that add nothing to these metrics."""
        return self.filter(Q(*[(f"{metric.lower()}__gt", 0) for metric in metrics], _connector=Q.OR))

    def sums(self, keys: Sequence[str | None], figures: Iterable[str | Figure]) -> Sums:
        """A tuple for each group: its keys, then its figures. It can be ordered by its keys, sliced and counted.

        A key of None groups nothing, and holds its place with 0.
        """
        wanted, names = _figures(figures), [key or f"blank_{n}" for n, key in enumerate(keys)]
        sums, imported = _sums(wanted), self._imported_sums(keys, wanted)
        if not self._read:
            return Combined(imported, names, list(sums), self._revision)
        counted = self._keyed(names, sums).values_list(*names).annotate(**sums)
        return Combined([counted, *imported], names, list(sums), self._revision) if imported else counted

    def totals(self, *figures: str | Figure) -> list[int]:
        sums = _sums(_figures(figures))
        if self._imports or not self._read:
            return [total or 0 for _, *totals in self.sums([None], figures) for total in totals] or [0] * len(sums)
        return [total or 0 for total in self._keyed([], sums).aggregate(**sums).values()]

    def plans(self, keys: Sequence[str], figures: Iterable[str | Figure]) -> list[Plan]:
        """Which imports would answer `sums`, and what they lack."""
        return [plan for plan, _ in self._plans(keys, _figures(figures))]

    def grouped(self, key: str, measures: Sequence[Measure]) -> list[tuple[Any, ...]]:
        """For each value of `key` that has any of the measures: that value, then the sum of each. It is cached."""
        sums = cached(self.sums([key], [Figure(measure.metrics) for measure in measures]))
        return [row for row in sums if row[0] is not None and any(row[1:])]

    def unlisted(self, key: str, measures: Sequence[Measure]) -> list[tuple[Any, ...]]:
        """As `grouped`, by name, for the databases, titles or items of imported reports that the catalog lacks."""
        lacking = Q((key, None), ("item", None)) if key == "title" else Q((key, None))
        return replace(self, _read=None).filter(lacking).grouped(f"{key}__name", measures) if self._imports else []

    def top(self, key: str, measure: Measure, count: int) -> list[tuple[Any, int]]:
        """The values of `key` with the most of a measure. It is cached."""
        sums = self.with_any(measure.metrics).filter(~Q((key, None))).sums([key], [Figure(measure.metrics)])
        return cached(sums.order_by("-sum_0", f"{key}_id")[:count])

    def sample(self, keys: Sequence[str], most: int) -> Sums:
        """The keys of up to `most` stored rows. Nothing is added up, so it is quick however many there are."""
        imported = [
            queries.keyed(rows.filter(condition), keys)
            for plan, condition in self.without_notes()._plans(keys, [])
            for _, rows in queries.rows_of(plan)
        ]
        counted = [self._keyed(keys, {}).values_list(*keys)] if self._read else []
        return (Combined([*counted, *imported], keys) if imported or not counted else counted[0])[:most]

    @property
    def _revision(self) -> list[object]:
        return [imports.revision for imports, _ in self._imports]

    def _imported_sums(self, keys: Sequence[str | None], figures: list[Figure]) -> list[QuerySet[Any, Any]]:
        return [
            queries.keyed(rows.filter(condition), keys).annotate(**_sums(_in_imports(figures, metrics)))
            for plan, condition in self._plans([key for key in keys if key], figures)
            for metrics, rows in queries.rows_of(plan)
        ]

    def _plans(self, keys: Sequence[str], figures: list[Figure]) -> Iterator[tuple[Plan, Q]]:
        """Each with the condition that its rows must still meet."""
        for imports, conditions in self._imports:
            question, condition = queries.narrowed(imports.question or Question(_ALL), conditions)
            named = _fields(keys, [condition, *(each.where for each in figures if each.where)])
            metrics = frozenset(metric for each in figures for metric in each.metrics)
            needs = question.needs | queries.columns_for(named & _CONTENT if imports.question else named)
            plan = imports.plan(replace(question, metrics=metrics or question.metrics, needs=needs))
            for month in self._noted_in:
                month.gaps_met.update(plan.causes.get(month.start, ()))
            yield plan, queries.translated(condition)

    def _keyed(self, keys: Sequence[str], sums: dict[str, Sum]) -> QuerySet[Usage]:
        conditions = [*self._conditions, *(each.filter for each in sums.values() if each.filter)]
        named = _fields(keys, conditions)
        level = next((level for level, own in _LEVEL_KEYS.items() if own & named), "summary")
        if level == "title" and "country" in named:  # The one key that `summary` has and `title` lacks.
            level = "item"
        derived = {key: _DERIVED_KEYS[key] for key in keys if key in _DERIVED_KEYS}
        return self._at(level).annotate(**derived, **{key: Value(0) for key in keys if key.startswith("blank_")})

    def _at(self, level: str) -> QuerySet[Usage]:
        assert self._read
        return self._read(level).filter(*self._conditions)


def cached(sums: Sums) -> list[Any]:
    """A query names the versions that it reads, and their figures never change. So its text can key its result."""
    try:
        text = (sums.sql_with_params(), sums.revision) if isinstance(sums, Combined) else sums.query.sql_with_params()
    except EmptyResultSet:
        return []
    if isinstance(sums, Combined) and None in sums.revision:
        return list(sums)
    return caches["usage"].get_or_set(hashlib.sha256(repr(text).encode()).hexdigest(), lambda: list(sums)) or []


def _apart(months: Sequence[Month]) -> tuple[list[Month], list[Month]]:
    return [month for month in months if not month.is_imported], [month for month in months if month.is_imported]


def _figures(figures: Iterable[str | Figure]) -> list[Figure]:
    return [Figure([each]) if isinstance(each, str) else each for each in figures]


def _in_imports(figures: list[Figure], metrics: Collection[str]) -> list[Figure]:
    """For imported rows of which only these metrics may be read."""
    return [
        Figure([name for name in each.metrics if name in metrics], each.where and queries.translated(each.where))
        for each in figures
    ]


def _sums(figures: list[Figure]) -> dict[str, Any]:
    sums: dict[str, Any] = {}
    for n, each in enumerate(figures):
        if not each.metrics:
            sums[f"sum_{n}"] = Value(0)
            continue
        added = reduce(operator.add, [F(metric.lower()) for metric in each.metrics])
        # A plain Field spares each figure a call to int().
        options = {"filter": each.where, "default": 0} if each.where else {"output_field": Field()}
        sums[f"sum_{n}"] = Sum(added, **options)
    return sums


def _fields(keys: Sequence[str], conditions: Iterable[Q]) -> set[str]:
    return {lookup.partition("__")[0].removesuffix("_id") for lookup in (*keys, *_lookups(Q(*conditions)))}


def _lookups(condition: Q) -> Iterator[str]:
    """Those that bear on the level. An item without a title is at the level of titles too."""
    untitled = condition.connector == Q.AND and not condition.negated and ("title", None) in condition.children
    children: list[Any] = condition.children
    for child in children:
        if isinstance(child, Q):
            yield from _lookups(child)
        elif not (untitled and child[0] in ("item", "item__in", "item__isnull")):
            yield child[0]
