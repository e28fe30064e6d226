"""Turns an uploaded file into holdings. It is all or nothing, and the file is not kept."""

import calendar
import re
from collections import defaultdict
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
from reports.library.holdings.changes import Key, Price, Stated, listed
from reports.library.holdings.headings import COLUMNS, IDENTIFIERS, NAMING, SYNONYMS, Year
from reports.library.holdings.matching import Titles, caseless
from reports.models import Institution, Platform

MOST_ROWS = 200_000
MOST_ERRORS = 10
LONGEST_PACKAGE = 200
_FEWEST_ALIKE = 3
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

    @property
    def of_package(self) -> bool:
        return self.name.startswith(headings.PACKAGE_COST)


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
    doubts: list[str] = field(default_factory=list)  # What was read, but may be meant otherwise.

    def read(self, path: Path) -> None:
        self._titles = Titles(self.platform)
        self._stored_months = records.first_months(self.platform, self.institution)
        self._doubtful_rows: list[str] = []
        packages = sorted(records.stored(self.platform, self.institution).values_list("package", flat=True).distinct())
        self._stored_packages, self._spellings = set(packages), {caseless(name): name for name in packages}
        self.defaults.package = self._package(self.defaults.package)
        table = self._open(path)
        columns = {part.sheet.name: list(self._cost_columns(part, len(table.parts) > 1)) for part in table.parts}
        errors = []
        for count, row in enumerate(_unmerged(table), start=1):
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
        if self._doubtful_rows:
            self.doubts.append(f"Check that these rows mean these titles: {listed(self._doubtful_rows)}.")
        self._doubt_repeated_costs()

    def _package(self, name: str) -> str:
        """`Big deal` is the stored `Big Deal`, or its cost would count twice."""
        return name if name in self._stored_packages else self._spellings.setdefault(caseless(name), name)

    def _doubt_repeated_costs(self) -> None:
        prices: dict[tuple[int, str], list[Price | None]] = defaultdict(list)
        for key, price in self.stated.prices.items():
            if key.package and (key.title or (price and price.cost is not None)):
                prices[key[:2]].append(price if key.title else None)
        repeated = [
            f"{package} ({len(each):,} times {each[0]})"
            for (_, package), each in prices.items()
            if len(each) >= _FEWEST_ALIKE and len(set(each)) == 1 and each[0] and each[0].cost
        ]
        if repeated:
            self.doubts.append(
                f"All titles of these packages have the same cost, and each counts: {listed(repeated)}. "
                "If it is the cost of the whole package, give its column the heading Package cost."
            )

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
            differs = year and year is of_sheet and self.defaults.year not in (None, year.number)
            if year and differs and not headings.year_named(part.sheet.name):  # It may be the year of publication.
                self.doubts.append(
                    f"The sheet {part.sheet.name} is read as holdings of {year.number}, because of its name. "
                    f"For {self.defaults.year}, rename it or give it a column Year."
                )
            yield CostColumn(name, year, money.currency_within(heading))

    def _read_row(self, row: Row, columns: list[CostColumn]) -> None:
        if row.problem:
            raise UserError(row.problem)
        cells = dict.fromkeys(COLUMNS, "") | row.cells
        names = [each for column in IDENTIFIERS if column != "id" for each in _identifiers(column, cells[column])]
        named = cells["title"] or next(iter(names), cells["id"])
        package = self._package(cells["package"]) or self.defaults.package
        found = self._titles.find(names, cells["title"], cells["id"]) if named else None
        titles: list[int | None] = [*found.titles] if found else [None]
        if found and found.is_doubtful:
            self._doubtful_rows.append(f"{row.place} ({named[:80]}) as {self._titles.names[found.titles[0]]}")
        if not titles:
            self.skipped.append(f"{row.place} ({named[:80]})")
            return
        if not (named or package):
            raise UserError("it names neither a title nor a package")
        if len(package) > LONGEST_PACKAGE:
            raise UserError(f"a package's name has at most {LONGEST_PACKAGE} characters")
        # Where years stand side by side, an empty cell is a year in which the title was not held.
        filled = [each for each in columns if cells[each.name]]
        for column in filled or sorted(columns, key=lambda each: not each.of_package)[-1:]:
            year, price = self._year(cells, column), self._price(row, cells, column)
            if column.of_package and named:
                if filled and not package:
                    raise UserError("a package's cost needs the name of the package")
                if filled and self.stated.prices.get(Key(year, package, None)) != price:  # Each row may repeat it.
                    self._add(Key(year, package, None), price)
                price = None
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
        filled = {key[:2] for key in self.stated.prices if key.title}
        filled |= set(stored.values_list("year", "package").distinct())
        for year, package in {key[:2] for key in self.stated.prices} - filled:
            for title in self._titles.in_database(package):
                self._add(Key(year, package, title), None)


def _unmerged(table: Table) -> Iterator[Row]:
    """A cell that is merged downwards holds for each of its rows. A title's cost does not: it is paid once."""
    merged = {part.sheet.name: part.merged_downwards() for part in table.parts}
    above: dict[str, str] = {}
    for row in table.rows():
        spans = merged[row.sheet or table.sheet.name]
        columns = [column for column in spans if row.number in spans[column]]
        above = row.cells | {column: above.get(column, "") for column in columns}
        costs = (column for column in columns if column.startswith("cost") and above[column])
        if any(not column.startswith(headings.PACKAGE_COST) for column in costs):
            problem = "its cost is merged with the row above. Give a package's cost under the heading Package cost"
            yield row._replace(problem=problem)
        else:
            yield row._replace(cells=above)


def _identifiers(column: str, cell: str) -> list[str]:
    """One cell often has both the print and the online number."""
    parts = re.split(r"[;,|/\n]", cell) if column.endswith(("issn", "isbn")) and "E+" not in cell else [cell]
    return [part.strip() for part in parts if part.strip()]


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
