"""Turns imported rows into what a report lists. Their attributes stay as they were reported."""

from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Q

from reports.building import identifiers
from reports.building.attributes import Place, Placer
from reports.building.catalog import Catalog, Description
from reports.building.entries import About
from reports.building.imported import ImportedSource
from reports.building.query import SUBJECTS
from reports.building.request import ReportRequest
from reports.counter import columns as col
from reports.counter import vocabulary as v
from reports.models.imports import ReportedEntry
from reports.usage.imported.selection import Stored
from reports.usage.rows import Rows

_R5_ACCESS_TYPES = dict(zip(v.ACCESS_TYPES, v.R5_ACCESS_TYPES, strict=True))
UNMATCHED = {
    "DR": Q(reported__database=None),
    "TR": Q(reported__title=None, reported__item=None),
    "IR": Q(reported__item=None),
}


class ImportedRow(NamedTuple):
    # The id in the catalog, as in counted rows. For what the catalog lacks, the reported name.
    subject: Any
    entry: int
    # The month's position in the period.
    month: int
    component: int
    places: list[Place]
    counts: tuple[int, ...]


class ImportedRows:
    """A source's usage, summed by what the report shows, in the order of its subjects."""

    def __init__(self, request: ReportRequest, source: ImportedSource, rows: Rows) -> None:
        self._request, self._source, self._rows = request, source, rows
        self._master = request.definition.master
        shown = {
            "item_type" if self._master == "IR" else "data_type": ("Data_Type",),
            "section_type": ("Section_Type",),
            "yop": ("YOP",),
            "access_type": ("Access_Type",),
            "access_method": ("Access_Method",),
            "attributed": ("Attributed",),
            "country": col.COUNTRY,
            "subdivision": col.SUBDIVISION,
        }
        self.fields = [field for field, columns in shown.items() if request.shows(*columns)]
        self._placer = Placer(request)
        self._cached_places = lru_cache(maxsize=10_000)(self._places)

    def places(self, month: Stored, key: tuple[Any, ...]) -> list[Place]:
        """`key` has the values of `fields`."""
        return self._cached_places(month.audience, "Component_Title" in month.coverage.columns, key)

    def matched(self) -> Iterator[ImportedRow]:
        unmatched = UNMATCHED.get(self._master)
        return self._read(self._rows.filter(~unmatched) if unmatched else self._rows, SUBJECTS[self._master], None)

    def unmatched(self) -> Iterator[ImportedRow]:
        if unmatched := UNMATCHED.get(self._master):
            yield from self._read(self._rows.filter(unmatched), "reported__name", "reported")

    def _read(self, rows: Rows, subject: str | None, entry: str | None) -> Iterator[ImportedRow]:
        request, months = self._request, self._source.months
        if not months:
            return
        positions = {start: 0 if request.totals_only else n for n, start in enumerate(request.months)}
        component = "reported_component" if request.shows(*col.COMPONENT) else None
        keys = (subject, entry, "imported_month", component, *self.fields)
        sums, first_count = rows.sums(keys, request.metrics), len(keys)
        for row in (sums.order_by(subject) if subject else sums).iterator():
            month = months[row[2]]
            places = self.places(month, row[4:first_count])
            yield ImportedRow(row[0], row[1], positions[month.start], row[3], places, row[first_count:])

    def _places(self, audience: int | None, has_components: bool, key: tuple[Any, ...]) -> list[Place]:
        request, stored = self._request, dict(zip(self.fields, key, strict=True))
        access_type = stored.get("access_type") or ""
        by_institution = request.shows(*col.INSTITUTION)
        attributed = bool(audience) or (stored.get("attributed") and not by_institution)
        readers = {**stored, "audience": audience if by_institution else None, "attributed": attributed}
        shared = self._placer.readers(readers) | {
            "Data_Type": stored.get("item_type") or stored.get("data_type") or "",
            "YOP": f"{stored.get('yop') or 1:04}",
            "Access_Type": _R5_ACCESS_TYPES.get(access_type, "") if request.release.number == "5" else access_type,
            "Access_Method": stored.get("access_method") or "",
        }
        places = []
        for position, metric in enumerate(request.metrics):
            values = shared | {"Section_Type": "" if metric in v.TITLE_METRICS else stored.get("section_type") or ""}
            on_component = metric in v.COMPONENT_METRICS and request.shows(*col.COMPONENT)
            if has_components or not on_component:  # The Code then wants a total on its components, and nowhere else.
                places.append(Place(position, metric, tuple(values[name] for name in request.breakdowns), on_component))
        return places


class ReportedCatalog:
    """Describes reported entries: as the catalog does where it has them, and otherwise as their reports did."""

    def __init__(self, request: ReportRequest, catalog: Catalog) -> None:
        self._request, self._catalog = request, catalog

    def subjects(self, ids: Collection[int]) -> dict[int, Description]:
        entries = _entries(ids)
        with_parents = self._request.shows(*col.PARENT)
        titles = self._catalog.parents({each.title for each in entries if each.title} if with_parents else ())
        return {
            each.pk: Description(self._about(each.cells), self._parent(each, titles) if with_parents else {})
            for each in entries
        }

    def components(self, ids: Collection[int]) -> dict[int, tuple[int | None, Description]]:
        """Each with its item in the catalog, if it has one."""
        return {
            each.pk: (each.item, Description(self._about(each.cells), {}, each.cells.get("Data_Type", "")))
            for each in _entries(ids)
        }

    def _parent(self, entry: Any, titles: Mapping[int, About]) -> About:
        cells = {name.removeprefix("Parent_"): text for name, text in entry.cells.items() if name in col.PARENT}
        if not cells:
            return {}
        listed = titles.get(entry.title)
        if listed and cells.get("Data_Type", listed["Data_Type"]) == listed["Data_Type"]:
            return listed
        about = self._shown(cells, "Parent_")
        return about | ({"Name": cells["Title"]} if "Title" in cells else {})

    def _about(self, cells: Mapping[str, str]) -> About:
        platform = self._request.platform
        defaults = {"Publisher": platform.provider.name, "Platform": platform.name}
        return defaults | self._shown(cells, "", "Component_") | {"Name": cells["Name"]}

    def _shown(self, cells: Mapping[str, str], *prefixes: str) -> About:
        """Entries that differ only in what is not shown are one."""
        columns = self._request.columns
        about: About = {
            name: text for name, text in cells.items() if any(prefix + name in columns for prefix in prefixes)
        }
        about.pop("Title", None)
        if prefixes[0] != "Parent_":
            about.pop("Data_Type", None)
        if "Publisher_ID" in about:
            about["Publisher_ID"] = identifiers.publisher_ids(about["Publisher_ID"], self._request.platform.key)
        if authors := identifiers.authors([about.pop("Authors", "")]):
            about["Authors"] = authors
        if (count := about.pop("Book_Segment_Count", "")).isdecimal():
            about["Book_Segment_Count"] = int(count)
        return about


def _entries(ids: Collection[int]) -> list[Any]:
    return list(ReportedEntry.objects.filter(pk__in=ids).values_list("pk", "cells", "title", "item", named=True))
