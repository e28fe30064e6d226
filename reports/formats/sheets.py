"""A measure as one table under a header, which pages, the API and commands hand out in three formats."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.http import HttpResponse

from reports import formats
from reports.formats.responses import attachment
from reports.formats.text import Cell
from reports.models import Institution
from reports.usage import parameters
from reports.usage.spans import Span

FORMATS = ("json", "tsv", "xlsx")
Header = dict[str, Any]


@dataclass
class Sheet:
    """A header value that is a list takes a row for each entry. The first `unlabelled` rows show only their value."""

    name: str
    header: Header
    columns: Sequence[str]
    rows: Iterable[Sequence[object]]
    unlabelled: int = 0

    def stream(self, file_format: str) -> Iterator[bytes]:
        if file_format == "json":
            document = {"Report_Header": self.header, "Report_Items": [self._item(row) for row in self.rows]}
            return iter([json.dumps(document, ensure_ascii=False, default=float).encode(), b"\n"])
        rows = ([_cell(value) for value in row] for row in self.rows)
        return formats.stream_table(formats.Table(self.columns, rows, list(self._top()), self.name), file_format)

    def response(self, query: parameters.Parameters) -> HttpResponse:
        file_format = parameters.choice(query, "format", FORMATS)
        headers = attachment(formats.safe_name(self.name, extension=file_format))
        content = b"".join(self.stream(file_format))
        return HttpResponse(content, formats.CONTENT_TYPES[file_format], headers=headers)

    def _item(self, row: Sequence[object]) -> dict[str, object]:
        return {name: None if value == "" else value for name, value in zip(self.columns, row, strict=True)}

    def _top(self) -> Iterator[list[Cell]]:
        for position, (label, values) in enumerate(self.header.items()):
            for value in values if isinstance(values, list) else [values]:
                yield [_cell(value)] if position < self.unlabelled else [label, _cell(value)]


def about(name: str, span: Span, institution: Institution | None, warnings: list[str]) -> Header:
    whose = {"Institution_Name": institution.name, "Customer_ID": institution.customer_id} if institution else {}
    period = f"{span.first:%Y-%m} to {span.last:%Y-%m}"
    return {"Report_Name": name, "Platform": span.platform.name, **whose, "Period": period, "Warnings": warnings}


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return float(value) if isinstance(value, Decimal) else value
