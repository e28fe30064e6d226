"""One number of a report. It is found with the report's own query and placing, so the two cannot disagree.

A URL names it by `report`, `release`, the report's own parameters, `month` unless it is the period's total, and
`row.<Column>` for Metric_Type and each column that tells its row apart. A column that is left out is added up.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from django.db.models import Q, QuerySet

from reports.building import ReportRequest, estimate, parse_request, query
from reports.building.attributes import Placer
from reports.building.availability import Availability
from reports.building.imported import ImportedSource
from reports.building.parsing import SYNDICATED
from reports.core.errors import UserError
from reports.counter import columns as col
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import AI_METRICS
from reports.models import Database, Institution, Item, Month, Platform
from reports.models.imports import ReportedEntry

SUBJECT, COMPONENT = "Proprietary_ID", "Component_Proprietary_ID"
ROW_PARAMETERS = {f"row.{name}": name for name in (SUBJECT, COMPONENT, *col.BREAKDOWNS)}
METRIC_PARAMETER = "row.Metric_Type"
# What the catalog lacks may have only its name, and another platform's row differs only in its Platform.
_NAME_PARAMETERS, _PLATFORM_PARAMETER = ("row.Title", "row.Item", "row.Database"), "row.Platform"
_QUICK_ROWS = 10_000

# The keys of stored usage that each report sees. It sees no others, so all usage that agrees in them is in one cell.
_SUMMARY = (
    "audience", "database", "data_type", "access_type", "r5_access_type", "access_method", "attributed",
)  # fmt: skip
_TITLE = (*_SUMMARY, "subject", "yop", "section_type")
KEYS = {"PR": _SUMMARY, "DR": _SUMMARY, "TR": _TITLE, "IR": (*_TITLE, "component", "item_type")}
_PLACES = {"country": col.COUNTRY, "subdivision": col.SUBDIVISION}


def with_dates(given: Mapping[str, str]) -> dict[str, str]:
    """The same number, with the dates of its `month` if it has one."""
    dates = dict.fromkeys(("begin_date", "end_date"), given["month"]) if given.get("month") else {}
    return {name: value for name, value in given.items() if name != "month"} | dates


def _row(given: Mapping[str, str]) -> dict[str, str]:
    """A blank names no value, except that of the rows whose country or subdivision is not known."""
    values = {name: given[parameter].strip() for parameter, name in ROW_PARAMETERS.items() if parameter in given}
    return {name: value for name, value in values.items() if value or name in (*col.COUNTRY, *col.SUBDIVISION)}


@dataclass
class Cell:
    request: ReportRequest
    metric: str
    row: dict[str, str]
    name: str = ""
    # Blank for the platform's own usage.
    syndicated: str = ""

    @classmethod
    def named(cls, platform: Platform, institution: Institution | None, given: Mapping[str, str], own: bool) -> Self:
        """`own` says that the user is the platform's publisher."""
        release, report = given.get("release") or "5.1", given.get("report", "")
        if release not in RELEASES:
            raise UserError(f"The release is {' or '.join(RELEASES)}.")
        row, metric, asked = _row(given), given.get(METRIC_PARAMETER, ""), with_dates(given)
        definition = RELEASES[release].find(report)
        if definition and not definition.is_view:
            asked |= {"metric_type": metric, "attributes_to_show": "|".join(set(row) & set(definition.attributes))}
            asked |= {"access_method": "Agent"} if metric in AI_METRICS else {}
            asked |= {"include_component_details": "True"} if COMPONENT in row else {}
        syndicated = given.get(_PLATFORM_PARAMETER, "").strip()
        syndicated = syndicated if syndicated.startswith("SYNDICATED:") else ""
        asked |= {SYNDICATED: "True"} if syndicated else {}
        preview = own and given.get("preview") == "on"
        request = parse_request(
            platform, report, asked, release=release, institution=institution, provider=own, preview=preview
        )
        if metric not in request.metrics:
            raise UserError(f"{request.definition.id} has no metric {metric!r}. It has {', '.join(request.metrics)}.")
        if unknown := [name for name in row if name not in request.columns]:
            raise UserError(f"{request.definition.id} has no column {unknown[0]}.")
        name = next(filter(None, (given.get(each, "").strip() for each in _NAME_PARAMETERS)), "")
        return cls(request, metric, row, name, syndicated).of_metric(metric)

    def of_metric(self, metric: str) -> Self:
        """Its neighbour in the same row."""
        request = replace(self.request, filters={**self.request.filters, "Metric_Type": (metric,)})
        return replace(self, request=request, metric=metric)

    @cached_property
    def total(self) -> Self:
        """For a unique metric, the total from which a session's repeats were taken. Otherwise the cell itself."""
        metric = self.metric.replace("Unique_Title", "Total_Item").replace("Unique", "Total")
        return self if metric == self.metric else self.of_metric(metric)

    @property
    def master(self) -> str:
        return self.request.definition.master

    @property
    def key_names(self) -> tuple[str, ...]:
        """Places need the finest level of usage, so they are among them only where the report sees them."""
        named = {*self.request.columns, *self.request.filters}
        return (*KEYS[self.master], *(key for key, columns in _PLACES.items() if named.intersection(columns)))

    @cached_property
    def _available(self) -> Availability:
        return Availability(self.request)

    @property
    def months(self) -> list[Month]:
        """Those in which logs can have added to it."""
        is_only_reported = self.syndicated or (self.names_a_subject and not self.subjects)
        return [] if is_only_reported else self._available.counted

    @cached_property
    def imported(self) -> ImportedSource:
        for source in self._available.sources:
            if self.syndicated == (source.other.name_in_reports if source.other else ""):
                return source
        raise UserError(f"{self.request.definition.id} has no rows of the Platform {self.syndicated!r}.")

    @property
    def names_a_subject(self) -> bool:
        return self.master != "PR" and (SUBJECT in self.row or bool(self.name))

    @property
    def reported(self) -> QuerySet[ReportedEntry]:
        """What imported reports call by the row's id and name."""
        named = {"name": self.name} if self.name else {}
        named |= {f"cells__{SUBJECT}": self.row[SUBJECT]} if SUBJECT in self.row else {}
        return self.request.platform.reported_entries.filter(**named)

    @cached_property
    def subjects(self) -> dict[str, list[Any]]:
        """The databases, titles or items that have the row's id, by the name of their key in stored usage."""
        if not self.names_a_subject:
            return {}
        platform = self.request.platform
        named = {"key": self._key(SUBJECT)} if SUBJECT in self.row else {"name": self.name}
        entries: dict[str, dict[str, Any]] = {
            "DR": {"database": platform.databases},
            "TR": {"title": platform.titles, "item": platform.items.filter(title=None)},
            "IR": {"item": platform.items},
        }
        found = {name: list(rows.filter(**named)) for name, rows in entries[self.master].items()}
        if not (any(found.values()) or self.reported.exists()):
            what = f"Proprietary_ID {self.row[SUBJECT]!r}" if SUBJECT in self.row else f"name {self.name!r}"
            raise UserError(f"{self.request.definition.id} has no row with the {what}.")
        return {name: rows for name, rows in found.items() if rows}

    def _key(self, column: str) -> str:
        key = self.row[column].removeprefix(f"{self.request.platform.key}:")
        return Database.ALL_KEY if (self.master, key) == ("DR", "(All)") else key  # As reports write it.

    @cached_property
    def parts(self) -> Counter[tuple[Any, ...]]:
        """The stored usage that makes it: the count of each month and combination of `key_names`."""
        return Counter(dict(self._parts()))

    @property
    def figure(self) -> int:
        """Without what was imported."""
        return self.parts.total()

    def is_quick(self) -> bool:
        """Whether it can be added up while a page waits."""
        return self.names_a_subject or estimate(self.request, _QUICK_ROWS) < _QUICK_ROWS

    def _parts(self) -> Iterator[tuple[tuple[Any, ...], int]]:
        request = self.request
        usage = query.filtered(request, self.months).filter(self._subject_filter())
        by = [query.SUBJECTS[self.master] if name == "subject" else name for name in self.key_names]
        placer, fields, whole_books = Placer(request), query.key_fields(request), self._whole_books()
        for month, *keys, count in usage.sums(["month", *by], [self.metric]):
            stored = dict(zip(self.key_names, keys, strict=True), month=month)
            for place in placer.places(tuple(stored[name] for name in fields), stored.get("subject") in whole_books):
                shown = dict(zip(request.breakdowns, place.attributes, strict=True))
                if count and self.fits(shown) and (not place.on_component or self._has_component(stored)):
                    yield (month, *keys), count

    def _subject_filter(self) -> Q:
        wanted = Q()
        for name, entries in self.subjects.items():
            for entry in entries:  # An item's title lets the index find its rows.
                wanted |= Q(**{name: entry}) & (Q(title=entry.title_id) if self._is_in_place(entry) else Q())
        return wanted

    def _is_in_place(self, entry: Any) -> bool:
        """A closed month keeps an item under the title that it had then. TR lists an item only where it had none."""
        closed = any(month.state == Month.State.CLOSED for month in self.months)
        return isinstance(entry, Item) and (self.master == "TR" or not closed)

    def _whole_books(self) -> set[int]:
        if self.master != "IR" or not self.request.release.whole_book_type:
            return set()
        return set(self.request.platform.items.filter(role=Item.Role.WHOLE).values_list("pk", flat=True))

    def fits(self, shown: Mapping[str, str]) -> bool:
        return all(self.row[name] == value for name, value in shown.items() if name in self.row)

    def _has_component(self, stored: Mapping[str, Any]) -> bool:
        return COMPONENT not in self.row or (stored["component"] or stored["subject"]) in self.components

    @cached_property
    def components(self) -> set[int]:
        """An item is its own component for the use that names no other."""
        return set(self.request.platform.items.filter(key=self._key(COMPONENT)).values_list("pk", flat=True))

    def description(self) -> dict[str, str]:
        request = self.request
        names = [entry.name for entries in self.subjects.values() for entry in entries]
        names += [self.name] if self.name else []
        filters = {name: values for name, values in request.filters.items() if name not in ("Metric_Type", "Platform")}
        return {
            "Report": f"{request.definition.id}, Release {request.release.number}",
            "Institution_Name": request.institution_name,
            "Period": " to ".join(f"{month:%Y-%m}" for month in sorted({request.first, request.last})),
            "Row": "; ".join([*names[:1], *(f"{name}={value}" for name, value in self.row.items())]) or "All rows",
            "Filters": "; ".join(f"{name}={'|'.join(values)}" for name, values in filters.items()) or "None",
            "Metric_Type": self.metric,
        } | ({"Platform": self.syndicated} if self.syndicated else {})
