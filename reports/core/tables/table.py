"""Finds a table's header, and gives its rows by column name."""

import datetime as dt
import itertools
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from reports.core.errors import UserError
from reports.core.tables import dates, excel, text

MOST_TITLE_ROWS = 50
# What databases, data frames and spreadsheets write for a missing value. Not NA, which is Namibia and a version.
ABSENT = frozenset({"NULL", "null", "\\N", "None", "NaN", "nan", "undefined", "N/A", "n/a", "#N/A"})
Sheet = text.TextSheet | excel.ExcelSheet


class Row(NamedTuple):
    number: int
    cells: dict[str, str]  # Trimmed text for each known column of the header.
    problem: str = ""  # Why the cells cannot be trusted to be in their columns.


def column_name(heading: str) -> str:
    """What is left to compare: `Title ID`, `title_id` and `titleId` are the same."""
    return re.sub(r"[\W_]", "", heading.lower())


class Table:
    def __init__(
        self, sheet: Sheet, header_row: int, headings: list[str], names: Mapping[str, str], required: Collection[str]
    ) -> None:
        self.sheet, self.header_row, self._required = sheet, header_row, required
        self.headings = [heading.strip() for heading in headings]
        found = [(index, names.get(column_name(heading))) for index, heading in enumerate(headings)]
        self._positions = [(index, name) for index, name in found if name]
        self.columns = [name for _, name in self._positions]
        self.other_columns = [self.headings[index] for index, name in found if not name and self.headings[index]]
        self.date_order = ""
        self._orders: dict[str, str] = {}

    @property
    def fraction_read(self) -> float:
        return self.sheet.fraction_read

    def rows(self) -> Iterator[Row]:
        """The rows below the header, but for empty ones and repeats of the header. May be called again."""
        width = len(self.headings)
        for number, raw in itertools.islice(self.sheet.rows(), self.header_row, None):
            cells = [cell.strip() for cell in raw]
            joined = "".join(cells)
            if not joined or cells == self.headings:
                continue
            problem = ""
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif any(cells[width:]) and isinstance(self.sheet, text.TextSheet):
                problem = (
                    f"it has {len(cells)} cells, but the header has {width}. "
                    f"Put quotation marks around a value that holds {self.sheet.separator!r}"
                )
            named = {name: cells[index] for index, name in self._positions}
            if not joined.isascii() or '="' in joined:
                named = {name: _plain(cell) for name, cell in named.items()}
            if not ABSENT.isdisjoint(cells):
                named |= {name: "" for name, cell in named.items() if cell in ABSENT and name not in self._required}
            yield Row(number, named, problem)

    def date(self, cell: str, column: str) -> dt.date:
        """The rest of its column says whether 01/02/2025 has the day first."""
        return dates.parse_time(cell, lambda: self.date_order or self._order(column)).date()

    def _order(self, column: str) -> str:
        if column not in self._orders:
            shown = {dates.order_shown(row.cells[column]) for row in self.rows()} - {""}
            self._orders[column] = shown.pop() if len(shown) == 1 else ""
        return self._orders[column]


def _plain(cell: str) -> str:
    """Without invisible marks at its ends, and without the formula that makes Excel keep digits as text."""
    cell = cell.strip("\u200b\u200e\u200f\ufeff \xa0")
    return cell[2:-1] if len(cell) > 2 and cell.startswith('="') and cell.endswith('"') else cell


def open_table(
    path: Path,
    known: Collection[str],
    *,
    required: Collection[str] = (),
    synonyms: Mapping[str, str] | None = None,
    sheet: str = "",
    date_order: str = "",
    loose_quotes: bool = False,
) -> Table:
    """Open the table whose header has the most of the `known` columns. Raises UserError, without the file's name.

    `synonyms` maps other headings to known ones. `sheet` names the worksheet to prefer. `loose_quotes` is for
    formats that know no quoting, though spreadsheets add it.
    """
    names = {column_name(heading): name for heading, name in (synonyms or {}).items()}
    names |= {column_name(name): name for name in known}
    tables = [table for each in _sheets(path, loose_quotes) if (table := _best_header(each, names, required))]
    if not tables:
        wanted = ", ".join(required or list(known)[:6])
        raise UserError(f"none of its first {MOST_TITLE_ROWS} rows is a header with columns such as {wanted}")
    named = [table for table in tables if sheet and column_name(table.sheet.name) == column_name(sheet)]
    table = max(named or tables, key=lambda each: _score(each.columns, required))
    _check_header(table, required)
    table.date_order = date_order
    return table


def _sheets(path: Path, loose_quotes: bool) -> list[Sheet]:
    if excel.is_workbook(path):
        return list(excel.sheets(path))
    encoding = text.find_encoding(path)
    return [text.TextSheet(path, encoding, each, loose_quotes=loose_quotes) for each in text.SEPARATORS]


def _best_header(sheet: Sheet, names: Mapping[str, str], required: Collection[str]) -> Table | None:
    best, most = None, (0, 0)
    try:
        for number, cells in itertools.islice(sheet.rows(), MOST_TITLE_ROWS):
            columns = [
                name
                for cell in cells[: excel.MOST_COLUMNS]
                if len(cell) < 100 and (name := names.get(column_name(cell)))
            ]
            if (score := _score(columns, required)) > most:
                best, most = Table(sheet, number, cells, names, required), score
    except UserError:
        # This may be the wrong separator. If it is the right one, reading the rows says what is wrong.
        if isinstance(sheet, excel.ExcelSheet):
            raise
    return best


def _score(columns: Collection[str], required: Collection[str]) -> tuple[int, int]:
    return len(set(columns) & set(required)), len(set(columns))


def _check_header(table: Table, required: Collection[str]) -> None:
    if missing := [name for name in required if name not in table.columns]:
        has = ", ".join(filter(None, table.headings))[:300]
        raise UserError(f"the header in row {table.header_row} lacks the column {', '.join(missing)}. It has {has}")
    if twice := [name for name in table.columns if table.columns.count(name) > 1]:
        raise UserError(f"the header in row {table.header_row} has the column {twice[0]} twice")
