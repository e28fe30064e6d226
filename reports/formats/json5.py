"""The JSON of Release 5, which repeats a report item for each combination of attributes."""

from collections import defaultdict
from collections.abc import Iterator

from reports.building import Report, identifiers
from reports.building.entries import About, Component, Performance
from reports.core.periods import last_day
from reports.formats import header
from reports.formats.json_text import Columns, Json, document, filled, item_ids, listed


def write(report: Report) -> Iterator[bytes]:
    return document(_header(report), listed(_Writer(report).items()))


def typed(pairs: list[identifiers.Identifier]) -> list[Json]:
    """Identifiers, dates or attributes."""
    return [{"Type": kind, "Value": value} for kind, value in pairs if value]


def _header(report: Report) -> Json:
    request = report.request
    filters, attributes = (
        [{"Name": name, "Value": "|".join(values)} for name, values in pairs.items()]
        for pairs in ({**request.filters, **header.period(request)}, header.attributes(request, json=True))
    )
    return {
        **header.basics(report),
        "Customer_ID": request.customer_id,
        "Institution_ID": typed(identifiers.institution_ids(request.platform, request.institution)),
        "Report_Filters": filters,
        **filled(Report_Attributes=attributes, Exceptions=[each.as_json("5") for each in report.exceptions]),
    }


class _Writer:
    def __init__(self, report: Report) -> None:
        request = report.request
        self._body = report.body
        self._breakdowns = request.breakdowns
        self._columns = Columns(request.columns)
        spans = [(request.first, request.last)] if request.totals_only else [(each, each) for each in request.months]
        self._periods = [{"Begin_Date": str(first), "End_Date": str(last_day(last))} for first, last in spans]

    def items(self) -> Iterator[Json]:
        for entry in self._body:
            about = _described(self._columns.shown(entry.about), self._columns.subject)
            about |= filled(Item_Parent=_described(self._columns.shown(entry.parent, "Parent_"), "Item_Name"))
            for group in entry.groups:
                yield {
                    **about,
                    **filled(**dict(zip(self._breakdowns, group.attributes, strict=True))),
                    **filled(Item_Component=[self._component(each) for each in group.components]),
                    "Performance": self._performance(group.performance),
                }

    def _component(self, component: Component) -> Json:
        about = _described(self._columns.shown(component.about, "Component_"), "Item_Name")
        return {**about, "Data_Type": component.data_type, "Performance": self._performance(component.performance)}

    def _performance(self, performance: Performance) -> list[Json]:
        instances = defaultdict(list)
        for metric, counts in performance.items():
            for month, count in counts.items():
                instances[month].append({"Metric_Type": metric, "Count": count})
        return [{"Period": self._periods[month], "Instance": instances[month]} for month in sorted(instances)]


def _described(about: About, name_element: str) -> Json:
    authors = [
        filled(Type="Author", Name=name, Identifier=id and f"{kind}:{id}")
        for name, kind, id in about.get("Authors", ())
    ]
    return ({name_element: about["Name"]} if "Name" in about else {}) | filled(
        Publisher=about.get("Publisher"),
        Publisher_ID=typed(about.get("Publisher_ID", [])),
        Platform=about.get("Platform"),
        Item_Contributors=authors,
        Item_Dates=typed([("Publication_Date", about.get("Publication_Date", ""))]),
        Item_Attributes=typed([("Article_Version", about.get("Article_Version", ""))]),
        Item_ID=typed(item_ids(about)),
        Data_Type=about.get("Data_Type"),
    )
