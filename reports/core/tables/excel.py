"""Excel workbooks, read within limits."""

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reports.core.errors import UserError

MOST_UNPACKED = 1 << 30
MOST_IN_MEMORY = 200 << 20
MOST_PACKING = 200
MOST_SHEETS = 50
MOST_COLUMNS = 500
MOST_ROWS = 1 << 20
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})["']""")


def is_workbook(path: Path) -> bool:
    """Raises UserError for a spreadsheet in a format that we do not read."""
    with path.open("rb") as file:
        head = file.read(128)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError("it is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one")
    if head.startswith(b"PK\x03\x04") and b"opendocument" in head:
        raise UserError("it is an OpenDocument file. Save it as .xlsx or CSV")
    return head.startswith(b"PK\x03\x04")


def sheets(path: Path, *, mark_numbers: bool = False) -> list["ExcelSheet"]:
    """Those that can be seen, in their order."""
    with _workbook(path) as book:
        names = [each.title for each in book.worksheets if each.sheet_state == "visible"]
    if len(names) > MOST_SHEETS:
        raise UserError(f"it has more than {MOST_SHEETS} sheets. Split it")
    return [ExcelSheet(path, name, mark_numbers=mark_numbers) for name in names]


class Number(str):
    """The text of a numeric cell, in which a point is always the decimal point."""

    number_format = ""  # Such as `"£"#,##0.00`.


class ExcelSheet:
    def __init__(self, path: Path, name: str, *, mark_numbers: bool = False) -> None:
        """With `mark_numbers`, which is slower, a numeric cell is a Number."""
        self.path, self.name, self.mark_numbers = path, name, mark_numbers
        self.fraction_read = 0.0

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        with _workbook(self.path) as book:
            sheet = book[self.name]
            expected = sheet.max_row or MOST_ROWS
            sheet.reset_dimensions()  # Some programs state too few rows.
            as_text = _marked if self.mark_numbers else _text
            for number, cells in enumerate(sheet.iter_rows(values_only=not self.mark_numbers), 1):
                if number > MOST_ROWS:
                    raise UserError(f"it has more than Excel's {MOST_ROWS:,} rows")
                self.fraction_read = min(number / expected, 1)
                yield number, [as_text(cell) for cell in cells[:MOST_COLUMNS]]

    def merged_cells(self) -> set[tuple[int, int, int]]:
        """Each with the index of its first column, and its first and last row. openpyxl skips them when it streams."""
        from openpyxl.utils import column_index_from_string

        found, text = set(), b""
        with _workbook(self.path) as book, book[self.name]._get_source() as source:
            while chunk := source.read(1 << 20):
                text = text[-100:] + chunk
                for letters, first, last in _MERGED.findall(text):
                    found.add((column_index_from_string(letters.decode()) - 1, int(first), int(last)))
        return found


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl  # Slow to import.

    try:
        _check_archive(path)
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield book
    except UserError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part causes.
        raise UserError("it is not an Excel workbook, or is damaged. Save it again as .xlsx or CSV") from error


def _check_archive(path: Path) -> None:
    """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        in_memory = sum(part.file_size for part in parts if not part.filename.startswith("xl/worksheets/"))
        allowed = min(MOST_UNPACKED, (10 << 20) + MOST_PACKING * path.stat().st_size)
        if unpacked > allowed or in_memory > MOST_IN_MEMORY or len(parts) > 10_000:
            raise UserError(f"it unpacks to {unpacked >> 20:,} MiB, which is too much. Save it as CSV")
        for part in parts:
            with archive.open(part) as content:
                head = content.read(1 << 16).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
            if head.startswith(b"<") and not part.filename.endswith(".svg") and not _starts_with_element(head):
                raise UserError("it declares XML entities, which no workbook needs")


def _starts_with_element(head: bytes) -> bool:
    """Whether the root element comes before any document type, which is where entities are declared."""
    while head.startswith((b"<?", b"<!--")):
        head = head.partition(b"?>" if head.startswith(b"<?") else b"-->")[2].lstrip()
    return head.startswith(b"<") and not head.startswith(b"<!")


def _marked(cell: Any) -> str:
    if type(cell.value) not in (int, float):
        return _text(cell.value)
    number = Number(_text(cell.value))
    number.number_format = cell.number_format or ""
    return number


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, dt.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value)
