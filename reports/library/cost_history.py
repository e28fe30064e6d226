"""Cost per use across years: each package and title, and all of them together."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

from reports.api.analysis import Analysis
from reports.formats.sheets import Columns, Sheet, SheetQuery
from reports.library import costs, years
from reports.library.costs import Line, YearCosts
from reports.library.holdings.records import Held
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, whole_number, year_field

COLUMNS: Columns = {"Year": int, "Period": str, "Published_Months": int, "Row": str, **costs.COLUMNS}


class Series(NamedTuple):
    """One package, title or total, with a line for each year in which it was held."""

    held: Held
    lines: list[Line | None]
    change: int | None  # Of the cost per use without open content, in percent.


class HistoryQuery(SheetQuery):
    year = year_field("The last year. By default the newest that has holdings.")
    years = whole_number(range(1, 21), default=5, help_text="The most years with holdings that are shown.")
    first_month = costs.first_month_field()


class CostHistory(Analysis):
    query, tables = HistoryQuery, {"years": COLUMNS}

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.institution = scope.require_own()
        super().__init__(scope, parameters)
        held = sorted(year for year in years.stored_first_months(scope) if year <= (self.asked["year"] or year))
        shown = (years.fiscal_year(scope, year, self.asked["first_month"]) for year in held[-self.asked["years"] :])
        self.years = [YearCosts(scope, year) for year in shown]
        # A year that lacks months has too high a cost per use, and would show a rise that is none.
        self.compared = [each for each in self.years if not each.year.period.warnings()][-2:]

    def totals(self) -> list[Series]:
        return self._series(lambda year: year.totals, lambda held: held.currency)

    def packages(self) -> list[Series]:
        return self._series(lambda year: year.packages, lambda held: held.package)

    def titles(self) -> list[Series]:
        """Those with a cost of their own in some year."""
        found = self._series(lambda year: year.titles, lambda held: (held.name, held.key, held.package))
        return [each for each in found if any(line and line.held.cost is not None for line in each.lines)]

    def _series(self, lines: Callable[[YearCosts], Iterable[Line]], key: Callable[[Held], object]) -> list[Series]:
        found: dict[object, dict[YearCosts, Line]] = defaultdict(dict)
        for year in self.years:
            for line in lines(year):
                found[key(line.held)][year] = line
        series = [
            Series([*by_year.values()][-1].held, [*map(by_year.get, self.years)], self._change(by_year))
            for by_year in found.values()
        ]
        return sorted(series, key=lambda each: ((each.held.name or "").casefold(), each.held.package.casefold()))

    def _change(self, by_year: dict[YearCosts, Line]) -> int | None:
        lines = [by_year[year] for year in self.compared if year in by_year]
        if len(lines) < 2 or len({(line.held.currency, line.books_only) for line in lines}) > 1:
            return None
        before, now = map(_exact, lines)
        return round(100 * (now - before) / before) if before and now is not None else None

    def warnings(self) -> list[str]:
        return [f"{each.year}: {warning}" for each in self.years for warning in each.warnings()]

    def sheet(self) -> Sheet:
        rows: list[list[object]] = []
        for each in self.years:
            period = each.year.period
            when = [each.year.number, f"{period.first:%Y-%m} to {period.last:%Y-%m}", len(period.months)]
            for kind, lines in (("Total", each.totals), ("Package", each.packages), ("Title", each.titles)):
                rows += [[*when, kind, *line.row(self.platform.key)] for line in lines]
        header = {
            "Report_Name": "Cost per use across years",
            "Platform": self.platform.name,
            "Institution_Name": self.institution.name,
            "Customer_ID": self.institution.customer_id,
            "Warnings": self.warnings(),
        }
        return Sheet("cost-per-use-across-years", header, COLUMNS, rows)


def _exact(line: Line) -> Decimal | None:
    """The cost per use without open content, before it is rounded."""
    uses = line.deciding[1][0]
    return line.held.cost / uses if uses and line.held.cost is not None else None
