"""Cost per use: a year's cost divided by that calendar year's use."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from reports.api.analysis import Analysis
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.library import use
from reports.library.holdings import records
from reports.library.holdings.records import Held
from reports.library.use import Use
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, year_field
from reports.usage.periods import Period, newest_month

COLUMNS: Columns = {
    "Package": str, "Title": str, "Proprietary_ID": str, "Data_Type": str, "Titles": int, "Cost": float,
    "Currency": str, "Unique_Item_Requests": int, "Cost_Per_Item_Request": float,
    "Controlled_Unique_Item_Requests": int, "Cost_Per_Controlled_Item_Request": float,
    "Unique_Title_Requests": int, "Cost_Per_Title_Request": float,
    "Controlled_Unique_Title_Requests": int, "Cost_Per_Controlled_Title_Request": float,
}  # fmt: skip


@dataclass
class Line:
    """A package or a title. Unique_Title_Requests divide its cost only if it holds nothing but books."""

    held: Held
    use: Use
    titles: int
    books_only: bool

    def per(self, uses: int) -> Decimal | None:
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
        books = (self.use.titles, self.use.controlled_titles) if self.books_only else (None, None)
        return [(uses, self.per(uses or 0)) for uses in (self.use.items, self.use.controlled_items, *books)]


class YearQuery(SheetQuery):
    year = year_field()


class CostPerUse(Analysis):
    query, tables = YearQuery, {"costs": COLUMNS}

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.institution = scope.require_own()
        super().__init__(scope, parameters)
        self.year = self.asked["year"] or newest_month(self.platform).year
        self.period = Period.year(self.platform, self.year)
        held = records.of_year(self.platform, self.institution, self.year)
        uses = use.by_title(self.period, self.institution) if held else {}
        self.titles = [Line(each, uses.get(each.title_id, Use()), 1, each.is_book) for each in held if each.title_id]
        packages = defaultdict(list)
        for each in held:
            packages[each.package].append(each)
        self.packages = [_package(name, rows, uses) for name, rows in packages.items() if name]

    def title_count(self) -> int:
        return len({line.held.title_id for line in self.titles})

    def spent(self) -> dict[str, Decimal]:
        """By currency. A title in a package counts only where the package has no cost."""
        priced = {line.held.package for line in self.packages if line.held.cost is not None}
        totals: dict[str, Decimal] = defaultdict(Decimal)
        for held in (line.held for line in (*self.packages, *self.titles)):
            if held.cost is not None and not (held.title_id and held.package in priced):
                totals[held.currency] += held.cost
        return dict(totals)

    def warnings(self) -> list[str]:
        found = self.period.warnings()
        if found:
            found = [" ".join([*found, "Costs are for the whole year, so the cost per use is too high."])]
        if empty := [line.held.package for line in self.packages if not line.titles]:
            found.append(f"These packages have no titles yet, and so no use: {'; '.join(empty)}.")
        return found

    def sheet(self) -> Sheet:
        header = header_of("Cost per use", self.period, self.institution) | {"Warnings": self.warnings()}
        rows = [self._row(line) for line in (*self.packages, *self.titles)]
        return Sheet(f"cost-per-use-{self.year}", header, COLUMNS, rows)

    def _row(self, line: Line) -> list[object]:
        held = line.held
        names = [held.package, held.name, held.key and f"{self.platform.key}:{held.key}", held.data_type]
        return [*names, line.titles, held.cost, held.currency, *(value for pair in line.figures for value in pair)]


def _package(name: str, rows: Sequence[Held], uses: Mapping[int, Use]) -> Line:
    """Without a cost of its own, a package costs what its titles do, if all have a cost in one currency."""
    members = [row for row in rows if row.title_id]
    own = next((row for row in rows if not row.title_id), Held(name, None, "", None, None, None, None))
    costs = [row.cost for row in members if row.cost is not None]
    if own.cost is None and len(costs) == len(members) and len({row.currency for row in members}) == 1:
        own = own._replace(cost=sum(costs, Decimal()), currency=members[0].currency)
    used = use.total(uses.get(row.title_id, Use()) for row in rows if row.title_id)
    return Line(own, used, len(members), bool(members) and all(row.is_book for row in members))
