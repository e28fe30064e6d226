"""Writes reports and other tables as streams of bytes, for a response, a file or an e-mail."""

import re
import unicodedata
from collections.abc import Iterator

from reports.building import Report, ReportRequest
from reports.formats import delimited, json5, json51, tabular, xlsx
from reports.formats.tabular import Preview, preview
from reports.formats.text import Table

__all__ = ["CONTENT_TYPES", "Preview", "Table", "file_name", "preview", "safe_name", "stream", "stream_table"]

CONTENT_TYPES = {
    "tsv": "text/tab-separated-values; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
_JSON = {"5.1": json51.write, "5": json5.write}


def stream(report: Report, format: str) -> Iterator[bytes]:
    """If Excel cannot hold the rows, it raises UserError at once, before the first byte."""
    if format == "json":
        return _JSON[report.request.release.number](report)
    return stream_table(tabular.table(report), format)


def stream_table(table: Table, format: str) -> Iterator[bytes]:
    """As `tsv`, `csv` or `xlsx`."""
    return {"tsv": delimited.write_tsv, "csv": delimited.write_csv, "xlsx": xlsx.write}[format](table)


def file_name(request: ReportRequest, format: str) -> str:
    """Such as demo_uni_TR_J1_R51_2025-01_2025-12.tsv."""
    customer = request.institution.customer_id if request.institution else "world"
    release = f"R{request.release.number.replace('.', '')}"
    parts = [request.platform.key, customer, request.definition.id, release, f"{request.first:%Y-%m}"]
    parts += [f"{request.last:%Y-%m}"] if request.last != request.first else []
    parts += ["preview"] if request.preview else []
    return safe_name(*parts, extension=format)


def safe_name(*parts: str, extension: str) -> str:
    """A file name of letters, digits, `-` and `_`, which needs no quoting in a header or on any system."""
    plain = (unicodedata.normalize("NFKD", part).encode("ascii", "ignore").decode() for part in parts)
    words = (re.sub(r"\W+", "-", part).strip("-")[:40] for part in plain)
    return f"{'_'.join(filter(None, words)) or 'report'}.{extension}"
