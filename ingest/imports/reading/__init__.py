"""Reads COUNTER reports of Releases 5.1 and 5, as JSON, text or Excel. It does not use the database."""

from ingest.imports.reading.files import ReportFile, read_reports, report_files
from ingest.imports.reading.json_reports import exceptions_in
from ingest.imports.reading.records import Cells, Header, NoReport, Refusal, Report, ReportedException, Row

__all__ = [
    "Cells", "Header", "NoReport", "Refusal", "Report", "ReportFile", "ReportedException", "Row", "exceptions_in",
    "read_reports", "report_files",
]  # fmt: skip
