"""Turns an uploaded file into holdings. It is all or nothing, and the file is not kept."""

import calendar
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from reports.core.errors import UserError
from reports.core.tables import Row, Table, column_name, open_table
from reports.core.tables.excel import Number
from reports.library.holdings import headings, money, records
from reports.library.holdings.changes import Key, Price, Stated
from reports.library.holdings.headings import COLUMNS, IDENTIFIERS, NAMING, SYNONYMS, Year
from reports.library.holdings.matching import Titles
from reports.models import Institution, Platform

MOST_ROWS = 200_000
MOST_ERRORS = 10
LONGEST_PACKAGE = 200
T = TypeVar("T")


@dataclass
class Defaults:
    """What the form says, for rows that do not. `cost` is the whole package's."""

    year: int | None = None
    package: str = ""
    cost: Decimal | None = None
    currency: str = ""


class CostColumn(NamedTuple):
    name: str
    year: Year | None  # As its heading or its sheet's name gives it.
    currency: str


class CurrencyNeeded(UserError):
    """It is asked for once, and not for each row."""


@dataclass
class Upload:
    platform: Platform
    institution: Institution
    defaults: Defaults
    stated: Stated = field(default_factory=Stated)
    # Rows for titles that the platform lacks. A library's list often covers many platforms.
    skipped: list[str] = field(default_factory=list)
    read_as: dict[str, str] = field(default_factory=dict)  # Each heading with its column.
    unread_columns: list[str] = field(default_factory=list)
    unread_sheets: list[str] = field(default_factory=list)

    def read(self, path: Path) -> None:
        self._titles = Titles(self.platform)
        self._stored_months = records.first_months(self.platform, self.institution)
        table = self._open(path)
        columns = {part.sheet.name: list(self._cost_columns(part, len(table.parts) > 1)) for part in table.parts}
        errors = []
        for count, row in enumerate(table.rows(), start=1):
            if count > MOST_ROWS or len(self.stated.prices) > MOST_ROWS:
                raise UserError(f"it has more than {MOST_ROWS:,} holdings. Upload one year or package at a time")
            try:
                self._read_row(row, columns[row.sheet or table.sheet.name])
            except CurrencyNeeded:
                raise
            except UserError as error:
                errors.append(f"{row.place}: {error}")
        if errors:
            more = [f"and {len(errors) - MOST_ERRORS:,} more rows"] if len(errors) > MOST_ERRORS else []
            raise UserError("; ".join(errors[:MOST_ERRORS] + more) + self._unread())
        if not self.stated.prices:
            raise UserError(f"it names no package, and no title that {self.platform} has{self._unread()}")
        self._complete_packages()

    def _open(self, path: Path) -> Table:
        guess = cache(headings.guess)
        opened = partial(open_table, path, COLUMNS, one_of=NAMING, synonyms=SYNONYMS, guess=guess, mark_numbers=True)
        table = opened()
        names = set(map(column_name, table.headings))
        if column_name("publication_title") in names:  # KBART knows no quoting: a title may open a quotation mark.
            table = opened(loose_quotes=True)
        self.read_as = {part.headings_of(name)[0]: name for part in table.parts for name in part.columns}
        self.unread_columns = [each for each in table.unread_columns() if not headings.OTHER_KBART.fullmatch(each)]
        self.unread_sheets = table.other_sheets
        return table

    def _unread(self) -> str:
        """For an error, whose cause this often is."""
        return f". These columns are not read: {', '.join(self.unread_columns[:20])}" if self.unread_columns else ""

    def _cost_columns(self, part: Table, one_of_several: bool) -> Iterator[CostColumn]:
        """A sheet without costs has one that is never filled."""
        of_sheet = headings.year_within(part.sheet.name) if one_of_several or not self.defaults.year else None
        for name in [name for name in part.columns if name.startswith("cost")] or ["cost"]:
            heading = "".join(part.headings_of(name))
            year = headings.year_within(heading) or (None if "year" in part.columns else of_sheet)
            yield CostColumn(name, year, money.currency_within(heading))

    def _read_row(self, row: Row, columns: list[CostColumn]) -> None:
        if row.problem:
            raise UserError(row.problem)
        cells = dict.fromkeys(COLUMNS, "") | row.cells
        names = [cells[column] for column in IDENTIFIERS if cells[column]]
        named = cells["title"] or next(iter(names), "")
        package = cells["package"] or self.defaults.package
        titles: list[int | None] = [*self._titles.find(names, cells["title"])] if named else [None]
        if not titles:
            self.skipped.append(f"{row.place} ({named[:80]})")
            return
        if not (named or package):
            raise UserError("it names neither a title nor a package")
        if len(package) > LONGEST_PACKAGE:
            raise UserError(f"a package's name has at most {LONGEST_PACKAGE} characters")
        # Where years stand side by side, an empty cell is a year in which the title was not held.
        for column in [each for each in columns if cells[each.name]] or columns[-1:]:
            year, price = self._year(cells, column), self._price(row, cells, column)
            if price and price.cost is not None and len(titles) > 1:  # The cost of all titles is their package's.
                if not package:
                    raise UserError("a cost for all titles needs the name of their package")
                self._add(Key(year, package, None), price)
                price = None
            for title in titles:
                self._add(Key(year, package, title), price)

    def _year(self, cells: dict[str, str], column: CostColumn) -> int:
        year = column.year or (_in_column("year", _year, cells["year"]) if cells["year"] else None)
        if not (year := year or (Year(self.defaults.year, False) if self.defaults.year else None)):
            raise UserError("column year: no year is given")
        given = _in_column("first_month", _month, cells["first_month"]) if cells["first_month"] else None
        first_month = self._first_month(year.number, given)
        if year.spans_two and first_month == 1:
            written = f"{year.number - 1}/{year.number}"
            raise UserError(f"its year is {written}, but your {year.number} begins in January. Set your fiscal year")
        return year.number

    def _first_month(self, year: int, given: int | None = None) -> int:
        """All of a year's holdings are for the same months."""
        usual = self._stored_months.get(year) or given or self.institution.fiscal_first_month or 1
        found = self.stated.first_months.setdefault(year, usual)
        if given not in (None, found):
            raise UserError(f"your other holdings of {year} are for a year that begins in {calendar.month_name[found]}")
        return found

    def _price(self, row: Row, cells: dict[str, str], column: CostColumn) -> Price | None:
        """None where the file says nothing of costs, so that a stored one stays."""
        if not cells[column.name]:
            return Price(None, "") if column.name in row.cells else None
        cell = cells[column.name]
        cost, sign = _in_column("cost", money.amount, cell)
        currency = money.one_currency(sign, _in_column("currency", money.currency, cells["currency"]), column.currency)
        if not currency and isinstance(cell, Number):
            # Excel's own currency formats are stored with a $, whichever sign they show.
            shown = money.currency_within(cell.number_format)
            currency = "" if shown == "$" and self.defaults.currency else shown
        if choices := money.SHARED_SIGNS.get(currency):
            if self.defaults.currency not in choices:
                raise CurrencyNeeded(f"{row.place}: {money.which_currency(currency)}")
            currency = ""
        return Price(cost, currency or self.defaults.currency)

    def _add(self, key: Key, price: Price | None) -> None:
        """KBART lists a title once for each range of its coverage, so a repeat is fine unless both have a cost."""
        earlier = self.stated.prices.get(key)
        if earlier and earlier.cost is not None:
            if price and price.cost is not None:
                whose = "this title" if key.title else key.package
                raise UserError(f"{whose} has a second cost for {key.year}. Give their sum")
        else:
            self.stated.prices[key] = price or earlier

    def _complete_packages(self) -> None:
        """Give the form's package its cost, and a package named after a database its titles."""
        if self.defaults.cost is not None and self.defaults.year:
            self._first_month(self.defaults.year)
            price = Price(self.defaults.cost, self.defaults.currency)
            self._add(Key(self.defaults.year, self.defaults.package, None), price)
        stored = records.stored(self.platform, self.institution).filter(title__isnull=False)
        listed = {key[:2] for key in self.stated.prices if key.title}
        listed |= set(stored.values_list("year", "package").distinct())
        for year, package in {key[:2] for key in self.stated.prices} - listed:
            for title in self._titles.in_database(package):
                self._add(Key(year, package, title), None)


def _in_column(column: str, read: Callable[[str], T], text: str) -> T:
    try:
        return read(text)
    except UserError as error:
        raise UserError(f"column {column}: {error}") from error


def _year(text: str) -> Year:
    if not (year := headings.year_named(text)):
        raise UserError(f"{text[:40]!r} is not a year, such as 2025 or 2024/25")
    return year


def _month(text: str) -> int:
    if text not in map(str, range(1, 13)):
        raise UserError(f"{text[:40]!r} is not a month's number, from 1 to 12")
    return int(text)
