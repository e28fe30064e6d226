"""A report as the rows of TSV and Excel."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from reports.building import Report, ReportRequest, build, estimate, identifiers
from reports.building.entries import About, Performance, ReportItem
from reports.counter.columns import MONTHS
from reports.counter.definitions import Values
from reports.counter.exceptions import CounterException
from reports.formats import header
from reports.formats.text import Cell, Table

# Beyond this many stored rows, a preview is of a sample.
PREVIEW_ROWS = 5_000


@dataclass(frozen=True)
class Preview:
    header: list[tuple[str, str]]
    headings: list[str]
    rows: list[list[Cell]]
    exceptions: list[CounterException]
    # The rows of the whole report. None: it is large, and these are some of its rows, not the first.
    row_count: int | None


def preview(request: ReportRequest, limit: int = 20) -> Preview:
    """A few rows for a page, quickly, however large the report is."""
    large = request.definition.master in ("TR", "IR") and estimate(request, PREVIEW_ROWS + 1) > PREVIEW_ROWS
    report = build(request, sample=limit if large else None)
    rows = list(islice(_rows(report), limit))
    return Preview(
        _header(report), _headings(request), rows, report.exceptions, None if large else report.body.row_count
    )


def table(report: Report) -> Table:
    request = report.request
    return Table(_headings(request), _rows(report), _header(report), request.definition.id, report.body.row_count)


def _header(report: Report) -> list[tuple[str, str]]:
    request = report.request
    filters = dict(request.filters)
    values = {
        **header.basics(report),
        "Institution_ID": _identifiers(identifiers.institution_ids(request.platform, request.institution)),
        "Metric_Types": "; ".join(filters.pop("Metric_Type", ())),
        "Report_Filters": _pairs(filters),
        "Report_Attributes": _pairs(header.attributes(request, json=False)),
        "Exceptions": "; ".join(map(str, report.exceptions)),
        "Reporting_Period": _pairs(header.period(request)),
        "Registry_Record": request.platform.registry_record,
    }
    return [(name, values[name]) for name in request.release.header]


def _pairs(pairs: Mapping[str, Values]) -> str:
    return "; ".join(f"{name}={'|'.join(values)}" for name, values in pairs.items())


def _identifiers(pairs: list[identifiers.Identifier]) -> str:
    return "; ".join(value if namespace == "Proprietary" else f"{namespace}:{value}" for namespace, value in pairs)


def _headings(request: ReportRequest) -> list[str]:
    months = [] if request.totals_only else [f"{MONTHS[month.month - 1]}-{month.year}" for month in request.months]
    return [*request.columns, "Metric_Type", "Reporting_Period_Total", *months]


def _rows(report: Report) -> Iterator[list[Cell]]:
    request = report.request
    months = range(0 if request.totals_only else len(request.months))
    for entry in report.body:
        for values, performance in _parts(entry, request.breakdowns):
            start = [values.get(name, "") for name in request.columns]
            for metric, counts in performance.items():
                yield [*start, metric, sum(counts.values()), *[counts.get(month, 0) for month in months]]


def _parts(entry: ReportItem, breakdowns: Values) -> Iterator[tuple[About, Performance]]:
    described = _cells(entry.about) | _cells(entry.parent, "Parent_")
    described["Database"] = described["Item"] = described["Title"]
    for group in entry.groups:
        values = described | dict(zip(breakdowns, group.attributes, strict=True))
        for component in group.components:
            about = {**component.about, "Data_Type": component.data_type}
            yield values | _cells(about, "Component_"), component.performance
        yield values, group.performance


def _cells(about: About, prefix: str = "") -> About:
    cells = {**about, "Title": about.get("Name", "")}
    if "Publisher_ID" in about:
        cells["Publisher_ID"] = _identifiers(about["Publisher_ID"])
    if "Authors" in about:
        cells["Authors"] = "; ".join(f"{name} ({kind}:{id})" if id else name for name, kind, id in about["Authors"])
    return {prefix + name: value for name, value in cells.items()} if prefix else cells
