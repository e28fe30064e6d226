"""Turns the sheet of events in an Excel workbook into CSV."""

import csv
import io
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from ingest.readers.formats.events_table import find_header
from reports.core.errors import UserError
from reports.core.tables import excel
from reports.core.tables.table import MOST_TITLE_ROWS


def as_csv(path: Path, name: str) -> Iterator[bytes]:
    try:
        sheets = [sheet for sheet in excel.sheets(path) if find_header(_csv(sheet.rows(), MOST_TITLE_ROWS).split("\n"))]
        if len(sheets) != 1:
            raise UserError(f"it needs one sheet with the columns time, and action or url, but has {len(sheets)}")
        rows = sheets[0].rows()
        while text := _csv(rows, 5_000):
            yield text.encode(errors="replace")
    except UserError as error:
        raise UserError(f"{name} cannot be read: {error}.") from error


def _csv(rows: Iterable[tuple[int, list[str]]], most: int) -> str:
    out = io.StringIO()
    cells = ([cell.replace("\r", "").replace("\n", " ") for cell in row] for _, row in itertools.islice(rows, most))
    csv.writer(out, lineterminator="\n").writerows(cells)
    return out.getvalue()
