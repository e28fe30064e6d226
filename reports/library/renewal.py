"""The four questions before a renewal: what went unused, what was refused, how old the used content is, the trend."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from reports.api.analysis import Analysis
from reports.core.periods import add_months
from reports.counter.explanations import SPECIAL_YOPS
from reports.formats.sheets import Columns, Sheet, header_of
from reports.library import use, years
from reports.library.costs import YearQuery, other_months
from reports.library.holdings import records
from reports.library.holdings.records import Held
from reports.library.use import Use
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, one_of, whole_number

_TITLE: Columns = {"Title": str, "Proprietary_ID": str, "Data_Type": str}
_HOLDING: Columns = {"Packages": str, "Cost": float, "Currency": str}
TABLES: dict[str, Columns] = {
    "unused": {**_TITLE, **_HOLDING, "Metric_Type": str, "Controlled": int, "All_Access_Types": int},
    "denials": {**_TITLE, "Subscribed": bool, "No_License": int, "Limit_Exceeded": int},
    "yop": {"YOP": str, "Unique_Item_Requests": int, "Controlled_Unique_Item_Requests": int},
    "trend": {"Month": str, "Unique_Item_Requests": int, "Year_Before": int},
}


class Unused(NamedTuple):
    held: Held
    packages: list[str]
    metric: str
    controlled: int
    total: int


class Denied(NamedTuple):
    name: str
    key: str
    data_type: str
    use: Use
    subscribed: bool | None
    title_id: int


class RenewalQuery(YearQuery):
    table = one_of(list(TABLES))
    most = whole_number(range(1_000_001), default=5, help_text="The most uses that are little use.")


def recent_yops(by_yop: Sequence[tuple[str, int, int]], count: int = 10) -> list[tuple[str, int]]:
    """For a chart: Unique_Item_Requests of the newest years one by one, and of all older ones together."""
    years = [(name, requests) for name, requests, _ in by_yop if name != SPECIAL_YOPS[1]]
    older = [(f"Before {years[count - 1][0]}", sum(requests for _, requests in years[count:]))] if years[count:] else []
    return years[:count] + older + [(name, requests) for name, requests, _ in by_yop[len(years) :]]


class Renewal(Analysis):
    """Only the institution's own users get what rests on its holdings."""

    query, tables = RenewalQuery, TABLES

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.institution = scope.require_institution()
        super().__init__(scope, parameters)
        self.year = years.fiscal_year(scope, self.asked["year"], self.asked["first_month"])
        self.period, self.most = self.year.period, self.asked["most"]
        self.held: dict[int, list[Held]] = defaultdict(list)
        for each in records.of_year(self.platform, self.institution, self.year.number) if scope.is_own else ():
            if each.title_id:
                self.held[each.title_id].append(each)

    @cached_property
    def uses(self) -> dict[int, Use]:
        return use.by_title(self.period, self.institution)

    @cached_property
    def is_known(self) -> bool:
        return use.is_known(self.period, self.institution)

    @cached_property
    def unused(self) -> list[Unused]:
        """Judged on Controlled use, since the rest stays after a cancellation. Least used and dearest first."""
        found = []
        for title, rows in self.held.items() if self.is_known else ():
            held, used = max(rows, key=lambda row: row.cost or 0), self.uses.get(title, Use())
            if held.is_book:
                figures = ("Unique_Title_Requests", used.controlled_titles, used.titles)
            else:
                figures = ("Unique_Item_Requests", used.controlled_items, used.items)
            found.append(Unused(held, [row.package for row in rows if row.package], *figures))
        little = (row for row in found if row.controlled <= self.most)
        return sorted(little, key=lambda row: (row.controlled, -(row.held.cost or 0), row.held.name))

    @cached_property
    def denied(self) -> list[Denied]:
        refused = {title: used for title, used in self.uses.items() if used.denials}
        titles = self.platform.titles.only("name", "key", "data_type", "platform").in_bulk(refused)
        found = [
            Denied(title.name, title.key, title.data_type, refused[pk], pk in self.held if self.held else None, pk)
            for pk, title in titles.items()
        ]
        return sorted(found, key=lambda row: (-row.use.denials, row.name, row.key))

    @cached_property
    def by_yop(self) -> list[tuple[str, int, int]]:
        """Unique_Item_Requests for each YOP, newest first: all of them, and the Controlled ones."""
        rows = self.period.usage(self.institution).by_people().with_any(["Unique_Item_Requests"])
        sums = rows.sums(["yop"], use.with_controlled("Unique_Item_Requests")).order_by("-yop")
        return [(SPECIAL_YOPS.get(yop, str(yop)), every, controlled) for yop, every, controlled in sums]

    @cached_property
    def requests(self) -> dict[dt.date, int]:
        """Unique_Item_Requests in the published months of this year and the one before."""
        both = self.period.with_year_before()
        return both.by_month(both.usage(self.institution).by_people(), "Unique_Item_Requests")

    @property
    def trend(self) -> list[tuple[str, int | None, int | None]]:
        return [(f"{m:%Y-%m}", self.requests.get(m), self.requests.get(add_months(m, -12))) for m in self.period.starts]

    @property
    def change(self) -> int | None:
        """In percent, over the months that are published, and whole, in both years."""
        both = self.period.with_year_before()
        left_out = both.incomplete(both.usage(self.institution).by_people(), ["Unique_Item_Requests"])
        whole = {start: count for start, count in self.requests.items() if start not in left_out}
        alike = [start for start in self.period.starts if {start, add_months(start, -12)} <= whole.keys()]
        pairs = [(whole[start], whole[add_months(start, -12)]) for start in alike]
        earlier = sum(before for _, before in pairs)
        return round(100 * (sum(now for now, _ in pairs) - earlier) / earlier) if earlier else None

    def warnings(self) -> list[str]:
        return self.period.warnings() + self.period.year_before_warnings() + other_months(self.scope, self.year)

    def sheet(self) -> Sheet:
        table = self.asked["table"]
        name, rows = self._table(table)
        header = header_of(f"Renewal: {name}", self.period, self.institution) | {"Warnings": self.warnings()}
        return Sheet(f"renewal-{table}-{self.year.number}", header, TABLES[table], rows)

    def _table(self, table: str) -> tuple[str, Sequence[Sequence[object]]]:
        if table == "unused":
            self.scope.require_own()
            return f"subscribed titles with at most {self.most} uses", [
                [held.name, self._id(held.key), held.data_type, "|".join(packages), held.cost, held.currency, *figures]
                for held, packages, *figures in self.unused
            ]
        if table == "denials":
            return "titles with denials", [
                [name, self._id(key), data_type, subscribed, used.no_license, used.limit_exceeded]
                for name, key, data_type, used, subscribed, _ in self.denied
            ]
        if table == "yop":
            return "use by year of publication", self.by_yop
        return "the trend", self.trend

    def _id(self, key: str | None) -> str:
        return f"{self.platform.key}:{key}"
