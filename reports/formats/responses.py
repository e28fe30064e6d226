"""Answers that a browser saves: COUNTER reports, and small tables as CSV that a spreadsheet opens as it is."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import FileResponse, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from reports import formats
from reports.building import ReportRequest
from reports.core.errors import UserError
from reports.formats.spooling import spool
from reports.formats.text import no_formula


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return no_formula(" ".join("".join(char if char >= " " else " " for char in value).split()))


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return f"\ufeff{text.getvalue()}"


def csv_response(name: str, rows: Iterable[Sequence[Any]]) -> HttpResponse:
    headers = attachment(f"{slugify(name) or 'table'}.csv")
    return HttpResponse(csv_text(rows), "text/csv; charset=utf-8", headers=headers)


def report_response(request: ReportRequest, format: str) -> StreamingHttpResponse:
    if format not in formats.CONTENT_TYPES:
        raise UserError(f"format is one of {', '.join(formats.CONTENT_TYPES)}.")
    headers = attachment(formats.file_name(request, format))
    return FileResponse(spool(request, format)[1], content_type=formats.CONTENT_TYPES[format], headers=headers)


def attachment(name: str) -> dict[str, str | None]:
    return {"Content-Disposition": content_disposition_header(True, name)}
