"""The files and rows that an imported number comes from."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Q

from ingest.explain.cells import COMPONENT, SUBJECT, Cell
from ingest.imports.storing.writing import position_of
from reports.building.reported import UNMATCHED, ImportedRows
from reports.counter import columns as col
from reports.models.imports import ImportedReport


class Origin(NamedTuple):
    month: str
    file: str
    # Such as: row 17.
    place: str
    service: str
    adds: int

    def __str__(self) -> str:
        return f"{self.month}: {self.adds:,} in {self.file}, {self.place}"


def origins(cell: Cell) -> list[Origin]:
    """They add up to the cell's imported part."""
    found = sorted(_rows(cell))
    reports = ImportedReport.objects.in_bulk({report for _, report, *_ in found})
    return [
        Origin(f"{start:%Y-%m}", str(report), f"{report.position_name} {position}", report.service, count)
        for start, pk, position, count in found
        if (report := reports.get(pk))
    ]


def _rows(cell: Cell) -> Iterator[tuple[dt.date, int, int, int]]:
    source = cell.imported
    if not source.months:
        return
    rows = source.rows.filter(_subject(cell), _component(cell))
    reader = ImportedRows(cell.request, source, rows)
    for pk, positions, *key, count in rows.sums(["imported_month", "positions", *reader.fields], [cell.metric]):
        month = source.months[pk]
        for place in reader.places(month, tuple(key)):
            if count and cell.fits(dict(zip(cell.request.breakdowns, place.attributes, strict=True))):
                yield month.start, month.report, position_of(positions, cell.metric), count


def _subject(cell: Cell) -> Q:
    if not cell.names_a_subject:
        return Q()
    untitled = {"title": None} if cell.master == "TR" else {}
    listed = [
        Q(**untitled | {f"{name}__in": entries}) if name == "item" else Q((f"{name}__in", entries))
        for name, entries in cell.subjects.items()
    ]
    return Q(*listed, UNMATCHED[cell.master] & Q(reported__in=cell.reported), _connector=Q.OR)


def _component(cell: Cell) -> Q:
    if COMPONENT not in cell.row or not cell.request.shows(*col.COMPONENT):
        return Q()
    return Q(reported_component__item__in=cell.components) | Q(
        **{f"reported_component__cells__{SUBJECT}": cell.row[COMPONENT]}
    )
