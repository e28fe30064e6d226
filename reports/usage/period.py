"""The months that a page is about."""

import datetime as dt
from dataclasses import dataclass

from django.http import HttpRequest

from reports.core.errors import UserError
from reports.core.periods import add_months, months_between, parse_month
from reports.models import Month, Platform


@dataclass(frozen=True)
class Period:
    first: dt.date
    last: dt.date
    published: list[Month]  # All of the platform's, oldest first.

    @property
    def starts(self) -> list[dt.date]:
        return months_between(self.first, self.last)

    @property
    def months(self) -> list[Month]:
        """Its published months, ready for `Usage.objects.of`."""
        return [month for month in self.published if self.first <= month.start <= self.last]

    @property
    def missing(self) -> list[dt.date]:
        return sorted(set(self.starts) - {month.start for month in self.published})

    @property
    def query(self) -> str:
        return f"from={self.first:%Y-%m}&to={self.last:%Y-%m}"

    def __str__(self) -> str:
        return f"{self.last:%B %Y}" if self.first == self.last else f"{self.first:%b %Y} – {self.last:%b %Y}"


def shortcuts(published: list[dt.date]) -> list[tuple[str, str, str]]:
    """The spans that people ask for most, each with its first and last published month as yyyy-mm."""
    if len(published) < 2:
        return []
    oldest, newest = min(published), max(published)
    spans = [("Newest month", newest, newest), ("Last 12 months", add_months(newest, -11), newest)]
    for year in range(newest.year, max(oldest.year, newest.year - 2) - 1, -1):
        spans.append((str(year), dt.date(year, 1, 1), dt.date(year, 12, 1)))
    return [(name, f"{max(first, oldest):%Y-%m}", f"{min(last, newest):%Y-%m}") for name, first, last in spans]


def chosen_period(request: HttpRequest, platform: Platform, length: int = 12) -> Period | None:
    """From `?from=yyyy-mm&to=yyyy-mm`, or else the newest published months. None while nothing is published."""
    published = list(platform.months.published().select_related("version"))
    if not published:
        return None

    def read(name: str, default: dt.date) -> dt.date:
        try:
            month = parse_month(request.GET.get(name, ""))
        except UserError:
            month = default
        return min(max(month, published[0].start), published[-1].start)

    last = read("to", published[-1].start)
    first = read("from", add_months(last, 1 - length))
    return Period(min(first, last), max(first, last), published)
