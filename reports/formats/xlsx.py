"""Excel. openpyxl makes the workbook, and the rows are written into its sheet as it is zipped.

That is many times faster than passing each cell through openpyxl, and needs no temporary file.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape
from itertools import chain
from typing import Any

from reports.core.errors import UserError
from reports.formats.text import Cell, Table, chunks, one_line

MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767
# A sheet above 2 GB needs ZIP64, which some older programs cannot read. This many cells may come near that.
_ZIP64_CELLS = 10_000_000
_SHEET = "xl/worksheets/sheet1.xml"
_WIDE = ("Database", "Title", "Item", "Journal", "Parent_Title", "Component_Title", "Institution_Name")


def write(table: Table) -> Iterator[bytes]:
    rows, count = table.rows, table.row_count
    if count is None:
        rows = list(rows)
        count = len(rows)
    count += len(table.top)
    if count > MOST_ROWS:
        raise UserError(
            f"This report has {count:,} rows, and Excel holds {MOST_ROWS:,}. Choose TSV, which has no limit, "
            "or fewer metrics or columns."
        )
    return _zipped(table, rows, count)


def _zipped(table: Table, rows: Iterable[Sequence[Cell]], count: int) -> Iterator[bytes]:
    from openpyxl.utils import get_column_letter  # Slow to import, and most reports are not Excel.

    letters = [get_column_letter(n + 1) for n in range(max(map(len, table.top)))]
    empty, bold = _empty_workbook(table, letters, count)
    before, after = re.split(r"<sheetData\s*/>|<sheetData>\s*</sheetData>", empty.read(_SHEET).decode())
    before = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{count}"', before)
    xml = (
        _row(number, row, letters, f' s="{bold}"' if number == len(table.top) else "")
        for number, row in enumerate(chain(table.top, rows), 1)
    )
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name in empty.namelist():
            if name != _SHEET:
                archive.writestr(name, empty.read(name))
        with archive.open(_SHEET, "w", force_zip64=count * len(letters) > _ZIP64_CELLS) as sheet:
            for chunk in chunks(chain([before, "<sheetData>"], xml, ["</sheetData>", after])):
                sheet.write(chunk)
                yield from pipe.drain()
    yield from pipe.drain()


def _empty_workbook(table: Table, letters: list[str], count: int) -> tuple[zipfile.ZipFile, int]:
    """With the id of its bold style."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    book = Workbook()
    book.properties.creator = None
    sheet = book.worksheets[0]
    sheet.title = re.sub(r"[^\w -]", "", table.name)[:31] or "Report"
    for letter, heading in zip(letters, table.headings, strict=False):
        least = 40 if heading in _WIDE else 26 if heading == "Metric_Type" or letter == "A" else 10
        sheet.column_dimensions[letter].width = min(max(least, len(heading) + 4), 60)
    sheet.auto_filter.ref = f"A{len(table.top)}:{letters[len(table.headings) - 1]}{count}"
    heading_cell = WriteOnlyCell(sheet)
    heading_cell.font = Font(name="Calibri", size=11, bold=True)
    bold = heading_cell.style_id
    saved = io.BytesIO()
    book.save(saved)
    return zipfile.ZipFile(saved), bold


def _row(number: int, row: Sequence[Cell], letters: list[str], style: str) -> str:
    tail = f'{number}"{style}'
    cells = [f'<c r="{letter}{tail}{xml}' for letter, xml in zip(letters, map(_cell, row), strict=False) if xml]
    return f'<row r="{number}">{"".join(cells)}</row>'


@lru_cache(maxsize=4096, typed=True)
def _cell(value: Cell) -> str:
    """The rest of a cell's element. An inline string is never read as a formula, a number or a date."""
    if value is None:
        return ""
    if isinstance(value, int | float):
        return f"><v>{value}</v></c>"
    # Excel reads _x0041_ as A, unless its first underscore is escaped in the same way.
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(one_line(str(value))[:MOST_CHARACTERS], quote=False))
    return text and f' t="inlineStr"><is><t>{text}</t></is></c>'


class _Pipe(io.RawIOBase):
    """Holds what the archive writes until it is sent."""

    def __init__(self) -> None:
        self._held: list[bytes] = []

    def write(self, data: Any) -> int:
        self._held.append(bytes(data))
        return len(self._held[-1])

    def drain(self) -> Iterator[bytes]:
        data, self._held = b"".join(self._held), []
        if data:
            yield data
