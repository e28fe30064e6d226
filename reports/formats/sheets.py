"""A small table as a download, for pages, the API and commands."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.text import slugify

from reports import formats
from reports.formats.responses import attachment
from reports.formats.text import Cell
from reports.models import Institution
from reports.usage.parameters import Query, one_of
from reports.usage.periods import Period

FORMATS = ("json", "tsv", "xlsx")
Header = dict[str, Any]
Columns = dict[str, type]  # Each heading with the type of its values, for OpenAPI.


class SheetQuery(Query):
    format = one_of(FORMATS)


@dataclass
class Sheet:
    """A header value that is a list takes a row for each entry. The first `unlabelled` rows show only their value."""

    name: str
    header: Header
    columns: Collection[str]
    rows: Iterable[Sequence[object]]
    unlabelled: int = 0

    def stream(self, file_format: str) -> Iterator[bytes]:
        if file_format == "json":
            document = {"Report_Header": self.header, "Report_Items": [self._item(row) for row in self.rows]}
            return iter([json.dumps(document, ensure_ascii=False, default=float).encode(), b"\n"])
        rows = ([_cell(value) for value in row] for row in self.rows)
        return formats.stream_table(formats.Table(list(self.columns), rows, list(self._top()), self.name), file_format)

    def response(self, file_format: str) -> HttpResponse:
        """In one of FORMATS, or as `csv`."""
        if file_format == "csv":
            name, kind = f"{slugify(self.name) or 'table'}.csv", "text/csv; charset=utf-8"
        else:
            name, kind = formats.safe_name(self.name, extension=file_format), formats.CONTENT_TYPES[file_format]
        return HttpResponse(b"".join(self.stream(file_format)), kind, headers=attachment(name))

    def _item(self, row: Sequence[object]) -> dict[str, object]:
        return {name: None if value == "" else value for name, value in zip(self.columns, row, strict=True)}

    def _top(self) -> Iterator[list[Cell]]:
        for position, (label, values) in enumerate(self.header.items()):
            for value in values if isinstance(values, list) else [values]:
                yield [_cell(value)] if position < self.unlabelled else [label, _cell(value)]


def header_of(name: str, period: Period, institution: Institution | None) -> Header:
    whose = {"Institution_Name": institution.name, "Customer_ID": institution.customer_id} if institution else {}
    when = {"Period": f"{period.first:%Y-%m} to {period.last:%Y-%m}", "Warnings": period.warnings()}
    when |= {"Imported": period.imports_note()} if period.imported else {}
    return {"Report_Name": name, "Platform": period.platform.name, **whose, **when}


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return float(value) if isinstance(value, Decimal) else value
