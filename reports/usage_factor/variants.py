"""Which factor is meant, and whether its months are published."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.models import Month, Platform
from reports.usage.periods import Period, published_months
from reports.usage.rows import Rows

WINDOWS = (24, 12)


@dataclass(frozen=True)
class Variant:
    """The period ends with December of `year`. It is both the usage period and the publication period."""

    year: int
    months: int = 24
    articles_only: bool = False

    def __post_init__(self) -> None:
        if self.year not in YEARS:
            raise UserError(f"{self.year} is not a year. Write it with four digits, such as 2025.")
        if self.months not in WINDOWS:
            raise UserError("A Usage Factor covers 24 or 12 months.")

    def __str__(self) -> str:
        return f"{self.months}-month Usage Factor {self.period}, {self.content}"

    @property
    def years(self) -> range:
        return range(self.year + 1 - self.months // 12, self.year + 1)

    @property
    def first_day(self) -> dt.date:
        return dt.date(self.years[0], 1, 1)

    @property
    def last_day(self) -> dt.date:
        return dt.date(self.year, 12, 31)

    @property
    def period(self) -> str:
        return "/".join(map(str, self.years))

    @property
    def content(self) -> str:
        return "articles only" if self.articles_only else "all content"

    def published_months(self, platform: Platform) -> list[Month]:
        period = Period.of(platform, self.first_day, self.last_day.replace(day=1))
        if names := [f"{month:%Y-%m}" for month in period.missing]:
            listed = ", ".join(names) if period.months else f"{names[0]} to {names[-1]}"
            raise UserError(
                f"The {self.months}-month Usage Factor for {self.period} needs months that are not published: {listed}."
            )
        if lacking := without_item_report(period.months):
            listed = ", ".join(f"{start:%Y-%m}" for start in lacking)
            raise UserError(
                f"The {self.months}-month Usage Factor for {self.period} needs The World's Item Report, with the "
                f"column Access_Method, for each imported month. These lack one: {listed}."
            )
        return period.months


def without_item_report(months: Sequence[Month]) -> list[dt.date]:
    """The imported ones for which the requests of each item are not known."""
    plans = Rows.of(months, None).by_people().plans(["item"], ["Total_Item_Requests"])
    return sorted({start for plan in plans for _, start in plan.unknown})


def available(platform: Platform) -> list[Variant]:
    """The periods whose months are all published, for all content: the newest first, and 24 months before 12."""
    months = published_months(platform)
    lacking = without_item_report(months)
    counts = Counter(month.start.year for month in months if month.start not in lacking)
    periods = (Variant(year, months) for year in sorted(counts, reverse=True) if year in YEARS for months in WINDOWS)
    return [period for period in periods if all(counts[year] == 12 for year in period.years)]
