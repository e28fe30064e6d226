"""Folds the queries' rows into report items, a batch at a time."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from reports.building.attributes import Placer
from reports.building.catalog import Catalog, Description
from reports.building.entries import Component, Group, Performance, ReportItem
from reports.building.query import key_fields
from reports.building.reported import ImportedRow, ImportedRows, ReportedCatalog
from reports.building.request import ReportRequest
from reports.counter.vocabulary import AI_METRICS
from reports.models import Month

BATCH_ROWS = 10_000

Row = tuple[Any, ...]


class Grouping:
    def __init__(self, request: ReportRequest, months: list[Month]) -> None:
        self._catalog = Catalog(request)
        self._reported = ReportedCatalog(request, self._catalog)
        self._places = Placer(request).places
        self._metrics = request.metrics
        self._first_count = 3 + len(key_fields(request))
        # Totals have no month, and lie on the first.
        self._positions = {0: 0} | {month.pk: request.months.index(month.start) for month in months}
        # For the batch at hand. A reported component that the catalog lacks has its own id, negated.
        self._components: dict[int, Description] = {}
        self._component_ids: dict[int, int] = {}

    def entries(self, counted: Iterable[Row], imported: ImportedRows) -> Iterator[ReportItem]:
        """Both are in the order of their subjects, so that one report item has a subject's counted and imported use."""
        for batch in _batches(heapq.merge(counted, imported.matched(), key=itemgetter(0))):
            subjects = self._catalog.subjects(batch.keys())
            self._describe_components(batch)
            for pk, rows in batch.items():
                yield from self._entry(subjects[pk], rows)
        for batch in _batches(imported.unmatched()):
            subjects = self._reported.subjects({row[1] for rows in batch.values() for row in rows})
            self._describe_components(batch)
            for rows in batch.values():
                for subject, own in _alike(rows, subjects):
                    yield from self._entry(subject, own)

    def _describe_components(self, batch: dict[Any, list[Row]]) -> None:
        rows = [row for each in batch.values() for row in each]
        counted = {row[2] for row in rows if row[2] and not isinstance(row, ImportedRow)}
        reported = self._reported.components({row[3] for row in rows if isinstance(row, ImportedRow) and row[3]})
        self._component_ids = {pk: item or -pk for pk, (item, _) in reported.items()}
        self._components = self._catalog.items(counted | {item for item, _ in reported.values() if item})
        self._components |= {-pk: description for pk, (_, description) in reported.items()}

    def _entry(self, subject: Description, rows: list[Row]) -> Iterator[ReportItem]:
        # By attributes, then by component: None is the item as a whole, and 0 the item as its own component.
        counts: dict[tuple[str, ...], dict[int | None, Performance]] = defaultdict(dict)
        first = self._first_count
        for row in rows:
            if isinstance(row, ImportedRow):
                month, places, figures, component = row.month, row.places, row.counts, self._component_of(row)
            else:
                month, figures, component = self._positions[row[1]], row[first:], row[2] or 0
                places = self._places(row[3:first], subject.whole_book)
            for position, metric, attributes, on_component in places:
                if count := figures[position]:
                    performance = counts[attributes].setdefault(component if on_component else None, {})
                    months = performance.setdefault(metric, {})
                    months[month] = months.get(month, 0) + count
        groups = []
        for attributes, parts in sorted(counts.items()):
            own = self._in_order(parts.pop(None, {}))
            groups.append(Group(attributes, own, self._listed(subject, parts) if parts else []))
        if groups:
            yield ReportItem(subject.about, subject.parent, groups)

    def _component_of(self, row: ImportedRow) -> int | None:
        if not row.component:
            return None
        found = self._component_ids[row.component]
        return 0 if found == row.subject else found

    def _listed(self, item: Description, parts: dict[int | None, Performance]) -> list[Component]:
        found = []
        for pk, performance in parts.items():
            component = self._components[pk] if pk else item
            by_type: dict[str, Performance] = defaultdict(dict)
            for metric, months in self._in_order(performance).items():
                by_type[(metric in AI_METRICS and item.data_type) or component.data_type][metric] = months
            found += [Component(component.about, data_type, each) for data_type, each in by_type.items()]
        own_id = item.about.get("Proprietary_ID")

        def order(each: Component) -> tuple[bool, str, str]:
            its_id = each.about.get("Proprietary_ID", "")
            return its_id != own_id, its_id, each.about["Name"]

        return sorted(found, key=order)

    def _in_order(self, performance: Performance) -> Performance:
        return {metric: dict(sorted(performance[metric].items())) for metric in self._metrics if metric in performance}


def _alike(rows: list[Row], subjects: dict[int, Description]) -> Iterable[tuple[Description, list[Row]]]:
    """Puts together the rows of reported entries that the report would show alike. A book can gain segments."""
    keys = {}
    for pk in sorted({row[1] for row in rows}):
        about, parent, *_ = subjects[pk]
        keys[pk] = repr((sorted((about | {"Book_Segment_Count": 0}).items()), sorted(parent.items())))
    found: dict[str, tuple[Description, list[Row]]] = {key: (subjects[pk], []) for pk, key in keys.items()}
    for row in rows:
        found[keys[row[1]]][1].append(row)
    return [found[key] for key in sorted(found)]


def _batches(rows: Iterable[Row]) -> Iterator[dict[Any, list[Row]]]:
    batch, size = {}, 0
    for subject, own_rows in groupby(rows, itemgetter(0)):
        batch[subject] = list(own_rows)
        size += len(batch[subject])
        if size >= BATCH_ROWS:
            yield batch
            batch, size = {}, 0
    if batch:
        yield batch
