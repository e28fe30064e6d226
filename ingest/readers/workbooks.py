"""Turns each sheet of events in an Excel workbook into CSV."""

import csv
import io
import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ingest.readers.formats.events_table import find_header
from reports.core.errors import UserError
from reports.core.tables import excel
from reports.core.tables.table import MOST_TITLE_ROWS


def event_sheets(path: Path, name: str) -> list[tuple[str, Iterator[bytes]]]:
    """Each with a name for messages, and its content as CSV."""
    with _named(name):
        sheets = [sheet for sheet in excel.sheets(path) if find_header(_csv(sheet.rows(), MOST_TITLE_ROWS).split("\n"))]
        if not sheets:
            raise UserError("it needs a sheet with the columns time, and action or url")
    return [(f"{name}, sheet {sheet.name}" if sheets[1:] else name, _as_csv(sheet, name)) for sheet in sheets]


def _as_csv(sheet: excel.ExcelSheet, name: str) -> Iterator[bytes]:
    with _named(name):
        rows = sheet.rows()
        while text := _csv(rows, 5_000):
            yield text.encode(errors="replace")


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"{name} cannot be read: {error}.") from error


def _csv(rows: Iterable[tuple[int, list[str]]], most: int) -> str:
    out = io.StringIO()
    cells = ([cell.replace("\r", "").replace("\n", " ") for cell in row] for _, row in itertools.islice(rows, most))
    csv.writer(out, lineterminator="\n").writerows(cells)
    return out.getvalue()
