"""Sums of stored usage for pages. Human use means Access_Method Regular, as in the Standard Views."""

import datetime as dt
import hashlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.core.cache import caches
from django.core.exceptions import EmptyResultSet
from django.db.models import Q, QuerySet, Sum

from reports.counter.vocabulary import METRICS
from reports.models import Month, Usage
from reports.models.usage import UsageQuerySet
from reports.usage.access import Scope
from reports.usage.measures import Measure

HUMAN = Q(access_method="Regular")
AGENT = Q(access_method="Agent")
Monthly = dict[dt.date, Counter[str]]


def usage(scope: Scope, months: Sequence[Month], level: str) -> UsageQuerySet:
    return Usage.objects.of(months, scope.institution, level=level)


def remembered(rows: QuerySet[Any, Any]) -> list[Any]:
    """A query names the versions that it reads, and their rows never change. So its text can key its result."""
    try:
        key = hashlib.sha256(repr(rows.query.sql_with_params()).encode()).hexdigest()
    except EmptyResultSet:
        return []
    return caches["usage"].get_or_set(key, lambda: list(rows)) or []


def by_month(rows: UsageQuerySet, months: Sequence[Month]) -> Monthly:
    """Every metric in each of the months, also in those without usage."""
    sums = remembered(rows.values_list("version").annotate(*[Sum(metric.lower()) for metric in METRICS]))
    found = {version: dict(zip(METRICS, counts, strict=True)) for version, *counts in sums}
    return {month.start: Counter(found.get(month.version_id, {})) for month in months}


def grouped(rows: UsageQuerySet, field: str, measures: Sequence[Measure]) -> list[tuple[Any, ...]]:
    """For each value of `field` that has any of the measures: that value, then the sum of each measure."""
    sums = {f"sum_{n}": Sum(measure.expression) for n, measure in enumerate(measures)}
    return [row for row in remembered(rows.values_list(field).annotate(**sums)) if row[0] is not None and any(row[1:])]


def top(rows: UsageQuerySet, field: str, measure: Measure, count: int = 12) -> list[tuple[Any, int]]:
    """The titles or items with the most of a measure."""
    used = rows.filter(Q(*[(f"{metric.lower()}__gt", 0) for metric in measure.metrics], _connector=Q.OR))
    sums = used.exclude(**{field: None}).values_list(field).annotate(total=Sum(measure.expression))
    best = remembered(sums.order_by("-total", f"{field}_id")[:count])
    entries = getattr(Usage, field).field.related_model.objects.in_bulk([pk for pk, _ in best])
    return [(entries[pk], total) for pk, total in best]


class Recorded:
    """Since when a platform's logs hold each metric. Before then a 0 would be a claim that we cannot make."""

    def __init__(self, published: Sequence[Month]) -> None:
        self._world = by_month(Usage.objects.of(published, None, level="summary"), published)

    def since(self, measure: Measure) -> dt.date:
        if not measure.optional:
            return dt.date.min
        months = (start for start, counts in self._world.items() if any(counts[name] for name in measure.optional))
        return min(months, default=dt.date.max)
