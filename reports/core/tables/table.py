"""Finds a table's header, and gives its rows by column name."""

import datetime as dt
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from reports.core.errors import UserError
from reports.core.tables import dates, excel, text

MOST_TITLE_ROWS = 50
# What databases, data frames and spreadsheets write for a missing value. Not NA, which is Namibia and a version.
ABSENT = frozenset({"NULL", "null", "\\N", "None", "NaN", "nan", "undefined", "N/A", "n/a", "#N/A"})
Sheet = text.TextSheet | excel.ExcelSheet
Guess = Callable[[str], str | None]


class Row(NamedTuple):
    number: int
    cells: dict[str, str]  # Trimmed text for each known column of the header.
    problem: str = ""  # Why the cells cannot be trusted to be in their columns.
    sheet: str = ""  # Its name, if the table runs over several.

    @property
    def place(self) -> str:
        return f"sheet {self.sheet}, row {self.number}" if self.sheet else f"row {self.number}"


def column_name(heading: str) -> str:
    """What is left to compare: `Title ID`, `title_id` and `titleId` are the same."""
    return re.sub(r"[\W_]", "", heading.lower())


class Table:
    """Its header is that of its best sheet. A workbook's further sheets each have their own."""

    def __init__(
        self, sheet: Sheet, header_row: int, headings: list[str], names: list[str | None], required: Collection[str]
    ) -> None:
        """`names` has the known column of each heading."""
        self.sheet, self.header_row, self._required = sheet, header_row, required
        self.headings = [heading.strip() for heading in headings]
        self._positions = [(index, name) for index, name in enumerate(names) if name]
        self.columns = [name for _, name in self._positions]
        self.other_columns = [each for each, name in zip(self.headings, names, strict=True) if each and not name]
        self.parts = [self]  # One for each sheet that is read, in the workbook's order.
        self.other_sheets: list[str] = []  # Those that hold something, and are not read.
        self.date_order = ""
        self._orders: dict[str, str] = {}

    @property
    def fraction_read(self) -> float:
        return sum(part.sheet.fraction_read for part in self.parts) / len(self.parts)

    def headings_of(self, column: str) -> list[str]:
        return [self.headings[index] for index, name in self._positions if name == column]

    def unread_columns(self) -> list[str]:
        """The other columns of all of its sheets."""
        return list(dict.fromkeys(heading for part in self.parts for heading in part.other_columns))

    def merged_downwards(self) -> dict[str, set[int]]:
        """For each known column of this sheet, the rows whose cell is merged with the one above, and so is empty."""
        columns, found = dict(self._positions), defaultdict[str, set[int]](set)
        covered: dict[int, int] = {}  # A damaged workbook's merged cells may overlap.
        for index, first, last in sorted(self.sheet.merged_cells()) if isinstance(self.sheet, excel.ExcelSheet) else ():
            if index in columns and first > max(self.header_row, covered.get(index, 0)):
                covered[index] = last
                found[columns[index]].update(range(first + 1, min(last, excel.MOST_ROWS) + 1))
        return dict(found)

    def rows(self) -> Iterator[Row]:
        """The rows below each header, but for empty ones and repeats of the header. May be called again."""
        for part in self.parts:
            yield from part._own_rows(part.sheet.name if len(self.parts) > 1 else "")

    def _own_rows(self, sheet_name: str) -> Iterator[Row]:
        marks_numbers = isinstance(self.sheet, excel.ExcelSheet) and self.sheet.mark_numbers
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
                named = {name: plain(cell) for name, cell in named.items()}
            if not ABSENT.isdisjoint(cells):
                named |= {name: "" for name, cell in named.items() if cell in ABSENT and name not in self._required}
            if marks_numbers:
                named |= {name: raw[n] for n, name in self._positions if named[name] and type(raw[n]) is excel.Number}
            yield Row(number, named, problem, sheet_name)

    def date(self, cell: str, column: str) -> dt.date:
        """The rest of its column says whether 01/02/2025 has the day first."""
        return dates.parse_time(cell, lambda: self.date_order or self._order(column)).date()

    def _order(self, column: str) -> str:
        if column not in self._orders:
            shown = {dates.order_shown(row.cells.get(column, "")) for row in self.rows()} - {""}
            self._orders[column] = shown.pop() if len(shown) == 1 else ""
        return self._orders[column]


def plain(cell: str) -> str:
    """Without invisible marks at its ends, and without the formula that makes Excel keep digits as text."""
    cell = cell.strip("\u200b\u200e\u200f\ufeff \xa0")
    return cell[2:-1] if len(cell) > 2 and cell.startswith('="') and cell.endswith('"') else cell


def open_table(
    path: Path,
    known: Collection[str],
    *,
    required: Collection[str] = (),
    one_of: Collection[str] = (),
    synonyms: Mapping[str, str] | None = None,
    guess: Guess | None = None,
    sheet: str = "",
    foreign_sheets: Collection[str] = (),
    date_order: str = "",
    loose_quotes: bool = False,
    mark_numbers: bool = False,
) -> Table:
    """Open the table whose header has the most of the `known` columns. Raises UserError, without the file's name.

    `synonyms` maps other headings to known ones. `guess` is asked about the rest, for columns that are still lacking.
    `loose_quotes` is for formats that know no quoting, though spreadsheets add it.

    The table goes on in each worksheet that has the `required` columns, and one of `one_of`. But a worksheet with the
    name `sheet` is read alone, and `foreign_sheets` names those that hold other tables.
    """
    names = {column_name(heading): name for heading, name in (synonyms or {}).items()}
    names |= {column_name(name): name for name in known}
    sheets = sheets_in(path, loose_quotes, mark_numbers)
    sheets = [each for each in sheets if column_name(each.name) not in map(column_name, foreign_sheets)] or sheets
    named = [each for each in sheets if sheet and column_name(each.name) == column_name(sheet)]
    tables = [table for each in named or sheets if (table := _best_header(each, names, guess, required))]
    if not tables:
        wanted = ", ".join(required or list(known)[:6])
        raise UserError(f"none of its first {MOST_TITLE_ROWS} rows is a header with columns such as {wanted}")
    table = max(tables, key=lambda each: (_has_any(each, one_of), _score(each.columns, required)))
    if isinstance(table.sheet, excel.ExcelSheet):
        table.parts = [each for each in tables if each is table or _continues(each, table, required, one_of)]
        read = [part.sheet for part in table.parts]
        table.other_sheets = [each.name for each in sheets if each not in read and _holds_something(each)]
    for part in table.parts:
        _check_header(part, required, f" of the sheet {part.sheet.name}" if len(table.parts) > 1 else "")
    table.date_order = date_order
    return table


def sheets_in(path: Path, loose_quotes: bool = False, mark_numbers: bool = False) -> list[Sheet]:
    if excel.is_workbook(path):
        return list(excel.sheets(path, mark_numbers=mark_numbers))
    encoding = text.find_encoding(path)
    return [text.TextSheet(path, encoding, each, loose_quotes=loose_quotes) for each in text.SEPARATORS]


def _has_any(table: Table, columns: Collection[str]) -> bool:
    return not columns or not set(columns).isdisjoint(table.columns)


def _continues(other: Table, table: Table, required: Collection[str], one_of: Collection[str]) -> bool:
    """One known word in a sheet of notes makes no header."""
    is_header = len(other.columns) > 1 or other.columns == table.columns
    return is_header and set(required) <= set(other.columns) and _has_any(other, one_of)


def _holds_something(sheet: Sheet) -> bool:
    return any("".join(cells).strip() for _, cells in itertools.islice(sheet.rows(), 1000))


def _best_header(
    sheet: Sheet, names: Mapping[str, str], guess: Guess | None, required: Collection[str]
) -> Table | None:
    best, most = None, (0, 0, 0)
    try:
        for number, cells in itertools.islice(sheet.rows(), MOST_TITLE_ROWS):
            short = [cell if len(cell) < 100 else "" for cell in cells[: excel.MOST_COLUMNS]]
            sure = found = [names.get(column_name(cell)) for cell in short]
            if guess:
                guessed = (None if name or not cell else guess(cell) for cell, name in zip(short, sure, strict=True))
                found = [name or (None if each in sure else each) for name, each in zip(sure, guessed, strict=True)]
            if (score := (*_score([*filter(None, found)], required), len({*filter(None, sure)}))) > most:
                best, most = Table(sheet, number, cells, found + [None] * (len(cells) - len(found)), required), score
    except UserError:
        # This may be the wrong separator. If it is the right one, reading the rows says what is wrong.
        if isinstance(sheet, excel.ExcelSheet):
            raise
    return best


def _score(columns: Collection[str], required: Collection[str]) -> tuple[int, int]:
    return len(set(columns) & set(required)), len(set(columns))


def _check_header(table: Table, required: Collection[str], of_sheet: str) -> None:
    header = f"the header in row {table.header_row}{of_sheet}"
    if missing := [name for name in required if name not in table.columns]:
        has = ", ".join(filter(None, table.headings))[:300]
        raise UserError(f"{header} lacks the column {', '.join(missing)}. It has {has}")
    if twice := [name for name in table.columns if table.columns.count(name) > 1]:
        first, second, *_ = table.headings_of(twice[0])
        raise UserError(f"{header} has the column {twice[0]} twice, as {first!r} and {second!r}. Rename or remove one")
