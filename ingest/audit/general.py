"""Checks of the 16 reports as files (E.2.1), and of each Standard View against its full report."""

import datetime as dt
import io
import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import openpyxl
from stdnum import isbn, issn

from ingest.audit.cases import Case, Refusal, Search, Use
from ingest.audit.content import DATABASES, MEDIA, PATENTS, PLAIN_BOOKS, SEGMENTS, SERIAL_ITEMS, WHOLE_BOOKS
from ingest.audit.layouts import HEADER, LAYOUTS
from ingest.audit.report_reader import FORMATS, Row, Table, read_rows, read_table, select, totals
from reports.core.periods import last_day
from reports.counter.vocabulary import ACCESS_TYPES

Files = Mapping[str, bytes]  # One report, by format

# Some of every kind of usage, so that each report has rows and each Standard View has some to leave out.
SAMPLER = Case(
    "all reports",
    "",
    [
        *(
            step
            for content, count in {SERIAL_ITEMS: 6, SEGMENTS: 6, MEDIA: 5, PATENTS: 1}.items()
            for step in (
                *(Use("request", count, content, access, per_title=2, twice="outside") for access in ACCESS_TYPES),
                *(Use(action, 3, content, per_title=1) for action in ("investigation", "no_license", "limit_exceeded")),
                Use("request", 3, content, per_title=1, tdm=True),
            )
        ),
        Use("request", 2, WHOLE_BOOKS),
        Use("request", 2, PLAIN_BOOKS),
        *(Search(3, DATABASES[:2], search_type) for search_type in ("regular", "automated", "federated")),
        Refusal(2),
    ],
    [],
)

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
IDENTIFIERS = {
    "ISBN": lambda text: len(text) == 17 and isbn.is_valid(text) and isbn.format(text) == text,
    "ISSN": lambda text: issn.is_valid(text) and issn.format(text) == text,
    "DOI": lambda text: re.fullmatch(r"10\.[\d.]+/.+", text),
    "Proprietary_ID": lambda text: re.fullmatch(r"[A-Za-z][\w./]{1,16}:.+", text),
    "YOP": lambda text: re.fullmatch(r"\d{4}", text),
}
# In any one row, the first metric is never below the second.
NEVER_BELOW = [
    *((f"Total_Item_{action}", f"Unique_Item_{action}") for action in ("Investigations", "Requests")),
    *((f"{kind}_Investigations", f"{kind}_Requests") for kind in ("Total_Item", "Unique_Item", "Unique_Title")),
]


def format_faults(release: str, report_id: str, files: Files, months: list[dt.date]) -> Iterator[str]:
    if not files["tsv"].startswith(b"\xef\xbb\xbf"):
        yield "TSV: no byte order mark"
    if len(openpyxl.load_workbook(io.BytesIO(files["xlsx"]), read_only=True).sheetnames) != 1:
        yield "Excel: more than one sheet"
    for file_format in ("tsv", "xlsx"):
        table = read_table(file_format, files[file_format])
        faults = (*_header_faults(release, report_id, table, months), *_body_faults(release, report_id, table, months))
        yield from (f"{FORMATS[file_format]}: {fault}" for fault in faults)
    yield from (f"JSON: {fault}" for fault in _json_faults(release, report_id, files["json"]))

    columns = LAYOUTS[release][report_id].columns.split()
    figures = {
        name: totals(read_rows(file_format, files[file_format]), columns) for file_format, name in FORMATS.items()
    }
    for name in ("TSV", "Excel"):
        yield from _differences(figures[name], figures["JSON"], name, "JSON")
    yield from _order_faults(figures["JSON"])


def view_faults(release: str, view_id: str, view: list[Row], full: list[Row]) -> Iterator[str]:
    """The view must be its full report, filtered and added up."""
    layout = LAYOUTS[release][view_id]
    where = {**layout.filters, "Access_Method": "Regular", "Metric_Type": layout.metrics.replace(" ", "|")}
    columns = layout.columns.split()
    if not view:
        yield "it has no rows"
    yield from _differences(totals(view, columns), totals(select(full, where), columns), view_id, view_id[:2])


def _differences(ours: Counter[tuple[str, ...]], theirs: Counter[tuple[str, ...]], *names: str) -> Iterator[str]:
    for key in sorted({*ours, *theirs}):
        if ours[key] != theirs[key]:
            yield f"{', '.join(filter(None, key))} is {ours[key]} in {names[0]} and {theirs[key]} in {names[1]}"


def _order_faults(figures: Counter[tuple[str, ...]]) -> Iterator[str]:
    for (*row, metric), count in figures.items():
        for larger in (larger for larger, smaller in NEVER_BELOW if smaller == metric):
            if figures.get((*row, larger), count) < count:
                yield f"{', '.join(row)} has more {metric} than {larger}"


def _header_faults(release: str, report_id: str, table: Table, months: list[dt.date]) -> Iterator[str]:
    header = {row[0]: row[1] if len(row) > 1 else "" for row in table.header}
    if list(header) != HEADER[release].split():
        yield f"the header's rows are {', '.join(header)}"
    period = f"Begin_Date={months[0]}; End_Date={last_day(months[-1])}"
    for name, value in {
        "Report_ID": report_id,
        "Release": release,
        "Exceptions": "",
        "Reporting_Period": period,
    }.items():
        if header.get(name) != value:
            yield f"{name} is {header.get(name)!r}, not {value!r}"
    if not re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", str(header.get("Created"))):
        yield f"Created is {header.get('Created')!r}"
    metrics = LAYOUTS[release][report_id].metrics.split()
    if metrics and set(str(header.get("Metric_Types")).split("; ")) != set(metrics):
        yield f"Metric_Types is {header.get('Metric_Types')!r}"


def _body_faults(release: str, report_id: str, table: Table, months: list[dt.date]) -> Iterator[str]:
    headings = [f"{MONTH_NAMES[month.month - 1]}-{month.year}" for month in months]
    if table.columns != [
        *LAYOUTS[release][report_id].columns.split(),
        "Metric_Type",
        "Reporting_Period_Total",
        *headings,
    ]:
        yield f"the columns are {', '.join(map(str, table.columns))}"
        return
    for number, (values, total) in enumerate(table.rows(), len(table.header) + 3):
        counts = [str(values.get(heading)) for heading in headings]
        if not all(map(str.isdecimal, counts)) or sum(map(int, counts)) != total or not total:
            yield f"row {number} has the total {total} and the months {', '.join(counts)}"
        for column, value in values.items():
            if value and any(column.endswith(kind) and not fits(str(value)) for kind, fits in IDENTIFIERS.items()):
                yield f"row {number} has the {column} {value!r}"


def _json_faults(release: str, report_id: str, content: bytes) -> Iterator[str]:
    if not content.startswith(b"{"):
        yield "it does not start with {"
    report = json.loads(content)
    header = report["Report_Header"]
    for name, value in {"Report_ID": report_id, "Release": release, "Exceptions": None}.items():
        if header.get(name) != value:
            yield f"{name} is {header.get(name)!r}"
    required = ("Report_Name", "Institution_Name", "Institution_ID", "Report_Filters", "Created", "Created_By")
    yield from (f"the header lacks {name}" for name in required if not header.get(name))
    yield from (f"{name} is zero or empty" for name in _blanks("Report_Items", report["Report_Items"]))


def _blanks(name: str, value: Any) -> Iterator[str]:
    if value in (None, 0, [], {}):
        yield name
    elif isinstance(value, dict | list):
        for inner_name, inner in value.items() if isinstance(value, dict) else ((name, each) for each in value):
            yield from _blanks(inner_name, inner)
