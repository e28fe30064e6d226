"""COUNTER reports as answers that a browser saves."""

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from reports import formats
from reports.building import ReportRequest
from reports.core.errors import UserError
from reports.formats.spooling import spool


def report_response(request: ReportRequest, format: str) -> StreamingHttpResponse:
    if format not in formats.CONTENT_TYPES:
        raise UserError(f"format is one of {', '.join(formats.CONTENT_TYPES)}.")
    headers = attachment(formats.file_name(request, format))
    return FileResponse(spool(request, format)[1], content_type=formats.CONTENT_TYPES[format], headers=headers)


def attachment(name: str) -> dict[str, str | None]:
    return {"Content-Disposition": content_disposition_header(True, name)}
