"""The JSON of Release 5.1."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from reports.building import Report, identifiers
from reports.building.entries import About, Component, Group, Performance, ReportItem
from reports.formats import header
from reports.formats.json_text import Columns, Json, document, encode, filled, item_ids, listed

# The other filters and attributes are text.
_LISTS = ("Metric_Type", "Data_Type", "YOP", "Access_Type", "Access_Method", "Attributes_To_Show")


def write(report: Report) -> Iterator[bytes]:
    writer = _Writer(report)
    by_parent = report.request.definition.master == "IR"
    return document(_header(report), writer.parents() if by_parent else listed(map(writer.item, report.body)))


def organization(pairs: list[identifiers.Identifier]) -> Json:
    """An Institution_ID or a Publisher_ID."""
    return {namespace: [value] for namespace, value in pairs}


def _header(report: Report) -> Json:
    request = report.request
    filters, attributes = (
        {name: list(values) if name in _LISTS else "|".join(values) for name, values in pairs.items()}
        for pairs in ({**request.filters, **header.period(request)}, header.attributes(request, json=True))
    )
    return {
        **header.basics(report),
        "Institution_ID": organization(identifiers.institution_ids(request.platform, request.institution)),
        "Registry_Record": request.platform.registry_record,
        "Report_Filters": filters,
        **filled(Report_Attributes=attributes, Exceptions=[each.as_json("5.1") for each in report.exceptions]),
    }


class _Writer:
    def __init__(self, report: Report) -> None:
        self._body = report.body
        self._breakdowns = report.request.breakdowns
        self._columns = Columns(report.request.columns)
        self._months = [f"{month:%Y-%m}" for month in report.request.months]

    def parents(self) -> Iterator[str]:
        """One parent may have a million items, so it is written in pieces too."""
        for number, (parent, entries) in enumerate(groupby(self._body, attrgetter("parent"))):
            about = _described(self._columns.shown(parent, "Parent_"), "Title")
            yield ("," if number else "") + encode({**about, "Items": []}).removesuffix("]}")
            yield from listed(map(self.item, entries))
            yield "]}"

    def item(self, entry: ReportItem) -> Json:
        about = _described(self._columns.shown(entry.about), self._columns.subject)
        return {**about, "Attribute_Performance": [self._group(group) for group in entry.groups]}

    def _group(self, group: Group) -> Json:
        found: Json = {name: value for name, value in zip(self._breakdowns, group.attributes, strict=True) if value}
        found["Performance"] = self._performance(group.performance)
        if group.components:
            found["Components"] = [self._component(*each) for each in groupby(group.components, attrgetter("about"))]
        return found

    def _component(self, about: About, parts: Iterator[Component]) -> Json:
        usage = [{"Data_Type": part.data_type, "Performance": self._performance(part.performance)} for part in parts]
        return {**_described(self._columns.shown(about, "Component_"), "Item"), "Attribute_Performance": usage}

    def _performance(self, performance: Performance) -> Json:
        months = self._months
        return {metric: {months[n]: count for n, count in counts.items()} for metric, counts in performance.items()}


def _described(about: About, name_element: str) -> Json:
    return ({name_element: about["Name"]} if "Name" in about else {}) | filled(
        Publisher=about.get("Publisher"),
        Publisher_ID=organization(about.get("Publisher_ID", [])),
        Platform=about.get("Platform"),
        Authors=[{"Name": name, **({kind: id} if id else {})} for name, kind, id in about.get("Authors", ())],
        Publication_Date=about.get("Publication_Date"),
        Article_Version=about.get("Article_Version"),
        Item_ID=dict(item_ids(about)),
        Book_Segment_Count=about.get("Book_Segment_Count"),
        Data_Type=about.get("Data_Type"),
    )
