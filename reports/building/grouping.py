"""Folds the query's rows into report items, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from reports.building.attributes import Placer
from reports.building.catalog import Catalog, Description
from reports.building.entries import Component, Group, Performance, ReportItem
from reports.building.query import key_fields
from reports.building.request import ReportRequest
from reports.counter.vocabulary import AI_METRICS
from reports.models import Month

BATCH_ROWS = 10_000

Row = tuple[Any, ...]


class Grouping:
    def __init__(self, request: ReportRequest, months: list[Month]) -> None:
        self._catalog = Catalog(request)
        self._places = Placer(request).places
        self._metrics = request.metrics
        self._first_count = 3 + len(key_fields(request))
        # Totals have no month, and lie on the first.
        self._positions = {0: 0} | {month.pk: request.months.index(month.start) for month in months}

    def entries(self, rows: Iterable[Row]) -> Iterator[ReportItem]:
        for batch in _batches(rows):
            subjects = self._catalog.subjects(batch.keys())
            components = self._catalog.items({row[2] for each in batch.values() for row in each if row[2]})
            for pk, own_rows in batch.items():
                subject = subjects[pk]
                if groups := self._groups(subject, own_rows, components):
                    yield ReportItem(subject.about, subject.parent, groups)

    def _groups(self, subject: Description, rows: list[Row], components: dict[int, Description]) -> list[Group]:
        # By attributes, then by component: None is the item as a whole, and 0 the item as its own component.
        counts: dict[tuple[str, ...], dict[int | None, Performance]] = defaultdict(dict)
        first = self._first_count
        for row in rows:
            month = self._positions[row[1]]
            for position, metric, attributes, on_component in self._places(row[3:first], subject.whole_book):
                if count := row[first + position]:
                    performance = counts[attributes].setdefault((row[2] or 0) if on_component else None, {})
                    months = performance.setdefault(metric, {})
                    months[month] = months.get(month, 0) + count
        groups = []
        for attributes, parts in sorted(counts.items()):
            own = self._in_order(parts.pop(None, {}))
            groups.append(Group(attributes, own, self._components(subject, parts, components) if parts else []))
        return groups

    def _components(
        self, item: Description, parts: dict[int | None, Performance], components: dict[int, Description]
    ) -> list[Component]:
        found = []
        for pk, performance in parts.items():
            component = components[pk] if pk else item
            by_type: dict[str, Performance] = defaultdict(dict)
            for metric, months in self._in_order(performance).items():
                by_type[item.data_type if metric in AI_METRICS else component.data_type][metric] = months
            found += [Component(component.about, data_type, each) for data_type, each in by_type.items()]
        return sorted(found, key=lambda each: (each.about is not item.about, each.about["Proprietary_ID"]))

    def _in_order(self, performance: Performance) -> Performance:
        return {metric: dict(sorted(performance[metric].items())) for metric in self._metrics if metric in performance}


def _batches(rows: Iterable[Row]) -> Iterator[dict[int, list[Row]]]:
    batch, size = {}, 0
    for subject, own_rows in groupby(rows, itemgetter(0)):
        batch[subject] = list(own_rows)
        size += len(batch[subject])
        if size >= BATCH_ROWS:
            yield batch
            batch, size = {}, 0
    if batch:
        yield batch
