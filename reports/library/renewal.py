"""The four questions before a renewal: what went unused, what was refused, how old the used content is, the trend."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from django.db.models import Sum

from reports.core.periods import add_months, months_between
from reports.counter.explanations import SPECIAL_YOPS
from reports.formats.sheets import Sheet, about
from reports.library import use
from reports.library.holdings.records import Held
from reports.library.use import Use
from reports.models import Institution, Platform
from reports.usage.spans import CONTROLLED, Span

LITTLE_USE = 5
PARTS = ("unused", "denials", "yop", "trend")
_Table = tuple[str, str, Sequence[Sequence[object]]]  # Its name, its columns and its rows.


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


class Point(NamedTuple):
    """None is a month that is not published."""

    month: dt.date
    requests: int | None
    year_before: int | None

    def by_month(self) -> list[tuple[dt.date, int | None]]:
        return [(self.month, self.requests), (add_months(self.month, -12), self.year_before)]


def recent_yops(by_yop: Sequence[tuple[str, int, int]], count: int = 10) -> list[tuple[str, int]]:
    """For a chart: Unique_Item_Requests of the newest years one by one, and of all older ones together."""
    years = [(name, requests) for name, requests, _ in by_yop if name != SPECIAL_YOPS[1]]
    older = [(f"Before {years[count - 1][0]}", sum(requests for _, requests in years[count:]))] if years[count:] else []
    return years[:count] + older + [(name, requests) for name, requests, _ in by_yop[len(years) :]]


class Renewal:
    """`held` is empty for those who may not see the institution's holdings."""

    def __init__(
        self, platform: Platform, institution: Institution, year: int, held: Sequence[Held], most: int = LITTLE_USE
    ) -> None:
        self.platform, self.institution, self.year, self.most = platform, institution, year, most
        self.span = Span.year(platform, year)
        self.held: dict[int, list[Held]] = defaultdict(list)
        for each in held:
            if each.title_id:
                self.held[each.title_id].append(each)

    @cached_property
    def uses(self) -> dict[int, Use]:
        return use.by_title(self.span, self.institution)

    @cached_property
    def unused(self) -> list[Unused]:
        """Judged on Controlled use, since the rest stays after a cancellation. Least used and dearest first."""
        found = []
        for title, rows in self.held.items() if self.span.months else ():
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
            Denied(title.name, title.key, title.data_type, refused[pk], pk in self.held if self.held else None)
            for pk, title in titles.items()
        ]
        return sorted(found, key=lambda row: (-row.use.denials, row.name, row.key))

    @cached_property
    def by_yop(self) -> list[tuple[str, int, int]]:
        """Unique_Item_Requests for each YOP, newest first: all of them, and the Controlled ones."""
        rows = self.span.usage(self.institution, "title").filter(unique_item_requests__gt=0).values_list("yop")
        sums = rows.order_by("-yop").annotate(
            every=Sum("unique_item_requests"),
            controlled=Sum("unique_item_requests", filter=CONTROLLED, default=0),
        )
        return [(SPECIAL_YOPS.get(yop, str(yop)), every, controlled) for yop, every, controlled in sums]

    @cached_property
    def trend(self) -> list[Point]:
        both = Span(self.platform, add_months(self.span.first, -12), self.span.last)
        rows = both.usage(self.institution, "summary").values_list("version").order_by()
        sums = dict(rows.annotate(requests=Sum("unique_item_requests")))
        requests = {month.start: sums.get(month.version_id, 0) for month in both.months}
        months = months_between(self.span.first, self.span.last)
        return [Point(month, requests.get(month), requests.get(add_months(month, -12))) for month in months]

    @property
    def change(self) -> int | None:
        """In percent, over the months that are published in both years."""
        pairs = [(now, before) for _, now, before in self.trend if now is not None and before is not None]
        earlier = sum(before for _, before in pairs)
        return round(100 * (sum(now for now, _ in pairs) - earlier) / earlier) if earlier else None

    def sheet(self, part: str) -> Sheet:
        tables = (self._unused_table, self._denials_table, self._yop_table, self._trend_table)
        name, columns, rows = dict(zip(PARTS, tables, strict=True))[part]()
        header = about(f"Renewal: {name}", self.span, self.institution, self.span.warnings())
        return Sheet(f"renewal-{part}-{self.year}", header, columns.split(), rows)

    def _unused_table(self) -> _Table:
        columns = "Title Proprietary_ID Data_Type Packages Cost Currency Metric_Type Controlled All_Access_Types"
        rows = [
            [held.name, self._id(held.key), held.data_type, "|".join(packages), held.cost, held.currency, *figures]
            for held, packages, *figures in self.unused
        ]
        return f"subscribed titles with at most {self.most} uses", columns, rows

    def _denials_table(self) -> _Table:
        rows = [
            [name, self._id(key), data_type, subscribed, used.no_license, used.limit_exceeded]
            for name, key, data_type, used, subscribed in self.denied
        ]
        return "titles with denials", "Title Proprietary_ID Data_Type Subscribed No_License Limit_Exceeded", rows

    def _yop_table(self) -> _Table:
        columns = "YOP Unique_Item_Requests Controlled_Unique_Item_Requests"
        return "use by year of publication", columns, self.by_yop

    def _trend_table(self) -> _Table:
        rows = [[f"{month:%Y-%m}", *figures] for month, *figures in self.trend]
        return "the trend", "Month Unique_Item_Requests Year_Before", rows

    def _id(self, key: str | None) -> str:
        return f"{self.platform.key}:{key}"
