"""Turns an uploaded file into holdings. It is all or nothing, and the file is not kept."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.core.tables import Row, Table, column_name, open_table
from reports.library.holdings import money
from reports.library.holdings.matching import Titles
from reports.models import Institution, Platform
from reports.models.holdings import Holding

MOST_ROWS = 200_000
MOST_ERRORS = 10
LONGEST_PACKAGE = 200

# In the order in which they are tried. KBART's title_id is last, since other platforms' ids may equal ours by chance.
IDENTIFIERS = ("online_issn", "print_issn", "issn", "isbn", "doi", "proprietary_id", "uri", "id")
COLUMNS = ("title", "package", "year", "cost", "currency", *IDENTIFIERS)
SYNONYMS = {
    **dict.fromkeys(("publication_title", "journal", "name"), "title"),
    **dict.fromkeys(("online_identifier", "eissn"), "online_issn"),
    **dict.fromkeys(("print_identifier", "pissn"), "print_issn"),
    **dict.fromkeys(("package_name", "collection"), "package"),
    **dict.fromkeys(("price", "amount"), "cost"),
    "title_id": "id",
    "title_url": "uri",
}
T = TypeVar("T")


@dataclass
class Defaults:
    """What the form says, for rows that do not. `cost` is the whole package's."""

    year: int | None = None
    package: str = ""
    cost: Decimal | None = None
    currency: str = ""


@dataclass
class Upload:
    platform: Platform
    institution: Institution
    defaults: Defaults
    holdings: dict[tuple[int, str, int | None], Holding] = field(default_factory=dict)
    # Rows for titles that the platform lacks. A library's list often covers many platforms.
    skipped: list[str] = field(default_factory=list)

    def read(self, path: Path) -> None:
        self._titles = Titles(self.platform)
        errors = []
        for count, row in enumerate(_open(path).rows(), start=1):
            if count > MOST_ROWS or len(self.holdings) > MOST_ROWS:
                raise UserError(f"it has more than {MOST_ROWS:,} holdings. Upload one year or package at a time")
            try:
                self._read_row(row)
            except UserError as error:
                errors.append(f"row {row.number}: {error}")
        if errors:
            more = [f"and {len(errors) - MOST_ERRORS:,} more rows"] if len(errors) > MOST_ERRORS else []
            raise UserError("; ".join(errors[:MOST_ERRORS] + more))
        if not self.holdings:
            raise UserError(f"it names no package, and no title that {self.platform} has")
        self._complete_packages()

    def _read_row(self, row: Row) -> None:
        if row.problem:
            raise UserError(row.problem)
        cells = dict.fromkeys(COLUMNS, "") | {name: cell.replace("\0", "") for name, cell in row.cells.items()}
        names = [cells[column] for column in IDENTIFIERS if cells[column]]
        named = cells["title"] or next(iter(names), "")
        package = cells["package"] or self.defaults.package
        titles: list[int | None] = [*self._titles.find(names, cells["title"])] if named else [None]
        if not titles:
            self.skipped.append(f"row {row.number} ({named[:80]})")
            return
        if not (named or package):
            raise UserError("it names neither a title nor a package")
        if len(package) > LONGEST_PACKAGE:
            raise UserError(f"a package's name has at most {LONGEST_PACKAGE} characters")
        year = _in_column("year", _year, cells["year"] or str(self.defaults.year or ""))
        cost, named_currency = _in_column("cost", money.amount, cells["cost"]) if cells["cost"] else (None, "")
        currency = _in_column("currency", money.currency, cells["currency"])
        if currency and named_currency not in ("", currency):
            raise UserError(f"its cost is in {named_currency}, but its currency is {currency}")
        currency = currency or named_currency or self.defaults.currency
        if cost is not None and len(titles) > 1:  # The cost of all titles together is their package's.
            if not package:
                raise UserError("a cost for all titles needs the name of their package")
            self._add(year, package, None, cost, currency)
            cost = None
        for title in titles:
            self._add(year, package, title, cost, currency)

    def _add(self, year: int, package: str, title: int | None, cost: Decimal | None, currency: str) -> None:
        """KBART lists a title once for each range of its coverage, so a repeat is fine unless both have a cost."""
        place = {"institution": self.institution, "platform": self.platform, "year": year, "package": package}
        holding = self.holdings.setdefault((year, package, title), Holding(**place, title_id=title))
        if cost is not None:
            if holding.cost is not None:
                raise UserError(f"{'this title' if title else package} has a second cost for {year}. Give their sum")
            holding.cost, holding.currency = cost, currency

    def _complete_packages(self) -> None:
        """Give the form's package its cost, and a package named after a database its titles."""
        if self.defaults.cost is not None and self.defaults.year:
            self._add(self.defaults.year, self.defaults.package, None, self.defaults.cost, self.defaults.currency)
        stored = self.institution.holdings.filter(platform=self.platform, title__isnull=False)
        listed = {key[:2] for key in self.holdings if key[2]} | set(stored.values_list("year", "package").distinct())
        for year, package in {key[:2] for key in self.holdings} - listed:
            for title in self._titles.in_database(package):
                self._add(year, package, title, None, "")


def _open(path: Path) -> Table:
    """KBART knows no quoting, so a title there may begin with a quotation mark that nothing closes."""
    table = open_table(path, COLUMNS, synonyms=SYNONYMS)
    is_kbart = column_name("publication_title") in map(column_name, table.headings)
    return open_table(path, COLUMNS, synonyms=SYNONYMS, loose_quotes=True) if is_kbart else table


def _in_column(column: str, read: Callable[[str], T], text: str) -> T:
    try:
        return read(text)
    except UserError as error:
        raise UserError(f"column {column}: {error}") from error


def _year(text: str) -> int:
    match = re.fullmatch(r"([0-9]{4})(?:[.,]0+)?", text)
    if not (match and int(match[1]) in YEARS):
        raise UserError(f"{text[:40]!r} is not a calendar year, such as 2025" if text else "no year is given")
    return int(match[1])
