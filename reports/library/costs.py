"""Cost per use: a year's cost divided by that year's use."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property

from rest_framework import serializers

from reports.api.analysis import Analysis
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.library import use, years
from reports.library.holdings import records
from reports.library.holdings.records import Held
from reports.library.use import Use
from reports.library.years import FiscalYear
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, whole_number, year_field
from reports.usage.periods import Period

COLUMNS: Columns = {
    "Package": str, "Title": str, "Proprietary_ID": str, "Data_Type": str, "Titles": int, "Cost": float,
    "Currency": str, "Unique_Item_Requests": int, "Cost_Per_Item_Request": float,
    "Controlled_Unique_Item_Requests": int, "Cost_Per_Controlled_Item_Request": float,
    "Unique_Title_Requests": int, "Cost_Per_Title_Request": float,
    "Controlled_Unique_Title_Requests": int, "Cost_Per_Controlled_Title_Request": float,
}  # fmt: skip


@dataclass
class Line:
    """A package, a title or a total. Unique_Title_Requests divide its cost only if it holds nothing but books."""

    held: Held
    use: Use | None  # None while no month of the year has figures.
    titles: int
    books_only: bool
    is_published: bool

    def per(self, uses: int | None) -> Decimal | None:
        if self.held.cost is None or not uses:
            return None
        return (self.held.cost / uses).quantize(Decimal("0.01"), ROUND_HALF_UP)

    @property
    def deciding(self) -> list[tuple[int | None, Decimal | None]]:
        """The two figures that suit it, with and without open content."""
        return self.figures[2:] if self.books_only else self.figures[:2]

    @property
    def cost_order(self) -> tuple[bool, bool, Decimal]:
        """For sorting: a cost without use is dearest, and a line without a cost cheapest."""
        uses, cost = self.deciding[1]
        return bool(self.held.cost), not uses, (cost if uses else self.held.cost) or Decimal()

    @property
    def figures(self) -> list[tuple[int | None, Decimal | None]]:
        """Each kind of use with its cost, in the order of COLUMNS."""
        items = (self.use.items, self.use.controlled_items) if self.use else (None, None)
        books = (self.use.titles, self.use.controlled_titles) if self.use and self.books_only else (None, None)
        return [(uses, self.per(uses)) for uses in (*items, *books)]

    def row(self, platform_key: str) -> list[object]:
        held = self.held
        names = [held.package, held.name, held.key and f"{platform_key}:{held.key}", held.data_type]
        return [*names, self.titles, held.cost, held.currency, *(value for pair in self.figures for value in pair)]


class YearCosts:
    """One year's holdings with their costs and use. Anyone but the institution's own users gets 404."""

    def __init__(self, scope: Scope, year: FiscalYear) -> None:
        self.scope, self.year, institution = scope, year, scope.require_own()
        held = records.of_year(scope.platform, institution, year.number)
        self._uses: Mapping[int, Use] = use.by_title(year.period, institution) if held else {}
        self._packages: dict[str, list[Held]] = defaultdict(list)
        for each in held:
            self._packages[each.package].append(each)
        self.titles = [self._line(each, [each]) for each in held if each.title_id]
        self.packages = [self._package(name, rows) for name, rows in self._packages.items() if name]

    def title_count(self) -> int:
        return len({line.held.title_id for line in self.titles})

    @cached_property
    def totals(self) -> list[Line]:
        """For each currency: all that is spent, and the use of the titles that it pays for.

        A title's own cost counts only where its package has none, and its use counts once however often it is held.
        """
        priced = {line.held.package for line in self.packages if line.held.cost is not None}
        spent: dict[str, Decimal] = defaultdict(Decimal)
        bought: dict[str, list[Held]] = defaultdict(list)
        for held in (line.held for line in (*self.packages, *self.titles)):
            if held.cost is not None and not (held.title_id and held.package in priced):
                spent[held.currency] += held.cost
                bought[held.currency] += [held] if held.title_id else self._packages[held.package]
        return [self._line(Held("", spent[currency], currency), bought[currency]) for currency in sorted(spent)]

    def warnings(self) -> list[str]:
        period = self.year.period
        found = period.warnings()
        if not period.months:
            found = [f"Not published yet: no month of {period} is published, so there is no cost per use."]
        elif found and self._is_known:
            found = [" ".join([*found, "Costs are for the whole year, so the cost per use is too high."])]
        found += other_months(self.scope, self.year)
        if empty := [line.held.package for line in self.packages if not line.titles]:
            found.append(f"These packages have no titles yet, and so no use: {'; '.join(empty)}.")
        return found

    def _package(self, name: str, rows: Sequence[Held]) -> Line:
        """Without a cost of its own, a package costs what its titles do, if all have a cost in one currency."""
        members = [row for row in rows if row.title_id]
        own = next((row for row in rows if not row.title_id), Held(name, None, ""))
        costs = [row.cost for row in members if row.cost is not None]
        if own.cost is None and len(costs) == len(members) and len({row.currency for row in members}) == 1:
            own = own._replace(cost=sum(costs, Decimal()), currency=members[0].currency)
        return self._line(own, members)

    def _line(self, held: Held, members: Sequence[Held]) -> Line:
        books = {row.title_id: row.is_book for row in members if row.title_id}
        used = use.total(self._uses.get(title, Use()) for title in books) if self._is_known else None
        return Line(held, used, len(books), bool(books) and all(books.values()), bool(self.year.period.months))

    @cached_property
    def _is_known(self) -> bool:
        return use.is_known(self.year.period, self.scope.require_own())


def other_months(scope: Scope, year: FiscalYear) -> list[str]:
    """A warning, if other months are asked for than those that the year's holdings were stored for."""
    first_month = years.stored_first_months(scope).get(year.number, year.first_month)
    if first_month == year.first_month:
        return []
    stored = Period.year(scope.platform, year.number, first_month)
    return [f"These holdings and costs were stored for {stored}, but the use is that of {year.period}."]


def first_month_field() -> serializers.IntegerField:
    return whole_number(
        range(1, 13),
        required=False,
        help_text="The month in which the year begins. By default that of its holdings, or of the fiscal year.",
    )


class YearQuery(SheetQuery):
    year = year_field("The year in which the twelve months end. By default that of the newest published month.")
    first_month = first_month_field()


class CostPerUse(Analysis):
    query, tables = YearQuery, {"costs": COLUMNS}

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.institution = scope.require_own()
        super().__init__(scope, parameters)
        self.year = years.fiscal_year(scope, self.asked["year"], self.asked["first_month"])
        self.costs = YearCosts(scope, self.year)

    def sheet(self) -> Sheet:
        header = header_of("Cost per use", self.year.period, self.institution) | {"Warnings": self.costs.warnings()}
        rows = [line.row(self.platform.key) for line in (*self.costs.packages, *self.costs.titles)]
        return Sheet(f"cost-per-use-{self.year.number}", header, COLUMNS, rows)
