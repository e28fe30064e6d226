"""The months that a page or an analysis is about. A COUNTER report's dates follow the Code, in `building.dates`."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from django.db.models import QuerySet

from reports.core.errors import UserError
from reports.core.periods import add_months, months_between, spans_of_months, year_holding, year_name
from reports.counter.vocabulary import AI_METRICS, DENIAL_METRICS, METRICS
from reports.models import Institution, Month, Platform
from reports.models.imports import ImportedReport
from reports.usage.measures import AI_CHUNKS, OF_PEOPLE, REQUESTS, Measure
from reports.usage.rows import Rows, cached, is_counted, months_to_read

_MOST_SERVICES = 3


@dataclass(frozen=True)
class Period:
    platform: Platform
    first: dt.date
    last: dt.date
    published: list[Month]  # All of the platform's, oldest first.

    def __str__(self) -> str:
        return f"{self.last:%B %Y}" if self.first == self.last else f"{self.first:%b %Y} – {self.last:%b %Y}"

    @classmethod
    def of(cls, platform: Platform, first: dt.date | None = None, last: dt.date | None = None) -> Self:
        """By default it ends with the newest published month, and has twelve."""
        last = last or newest_month(platform)
        first = first or add_months(last, -11)
        if last < first:
            raise UserError(f"The last month, {last:%Y-%m}, is before the first, {first:%Y-%m}.")
        return cls(platform, first, last, published_months(platform))

    @classmethod
    def year(cls, platform: Platform, year: int, first_month: int = 1) -> Self:
        """The twelve months that end in `year`."""
        first = dt.date(year if first_month == 1 else year - 1, first_month, 1)
        return cls.of(platform, first, add_months(first, 11))

    @classmethod
    def nearest(cls, platform: Platform, first: dt.date | None, last: dt.date | None, length: int = 12) -> Self:
        """For a page, whose picker has only published months, in either order."""
        published = published_months(platform)
        if not published:
            return cls.of(platform)
        oldest, newest = published[0].start, published[-1].start
        last = min(max(last or newest, oldest), newest)
        first = min(max(first or add_months(last, 1 - length), oldest), newest)
        return cls(platform, min(first, last), max(first, last), published)

    def with_year_before(self) -> Self:
        return replace(self, first=add_months(self.first, -12))

    @property
    def starts(self) -> list[dt.date]:
        return months_between(self.first, self.last)

    @property
    def months(self) -> list[Month]:
        """Those that are published."""
        return [month for month in self.published if self.first <= month.start <= self.last]

    @property
    def missing(self) -> list[dt.date]:
        return sorted(set(self.starts) - {month.start for month in self.published})

    @property
    def query(self) -> str:
        return f"from={self.first:%Y-%m}&to={self.last:%Y-%m}"

    def usage(self, audience: Institution | None) -> Rows:
        return Rows.of(self.months, audience)

    def by_month(self, rows: Rows, *metrics: str) -> dict[dt.date, int]:
        """The metrics' sum in each published month, also in one without usage. Not in one whose imports lack them."""
        found = {start: sum(counts[name] for name in metrics) for start, counts in _monthly(rows).items()}
        unknown = {start for plan in rows.plans([], metrics) for _, start in plan.unknown}
        return {month.start: found.get(month.start, 0) for month in self.months if month.start not in unknown}

    def has_any(self, rows: Rows, metrics: Sequence[str]) -> bool:
        return any(self.by_month(rows.without_notes(), *metrics).values())

    @property
    def is_ai_only(self) -> bool:
        """Whether all that the platform has published is AI usage. Its pages then show that in place of people's."""
        used = self._first_counted.keys() | self._first_imported.keys()
        return used.isdisjoint(OF_PEOPLE) and not used.isdisjoint(AI_METRICS)

    @property
    def main_method(self) -> str:
        return "Agent" if self.is_ai_only else "Regular"

    @property
    def main_measure(self) -> Measure:
        """By which pages rank content."""
        return AI_CHUNKS if self.is_ai_only else REQUESTS

    def recorded_since(self, measure: Measure) -> dt.date:
        """The first month whose logs or imports hold it. Before then a 0 would be a claim that we cannot make."""
        return min(_since(first, measure) for first in (self._first_counted, self._first_imported))

    def recorded(self, measure: Measure) -> set[dt.date]:
        """The published months that hold it. The old service may have recorded what our logs do not, or the reverse."""
        counted, imported = (_since(first, measure) for first in (self._first_counted, self._first_imported))
        return {month.start for month in self.published if month.start >= (imported if month.is_imported else counted)}

    def where_recorded(self, measures: Sequence[Measure], counts: Sequence[int]) -> list[int | None]:
        pairs = zip(measures, counts, strict=True)
        return [count if self.recorded_since(measure) <= self.last else None for measure, count in pairs]

    @cached_property
    def _first_counted(self) -> dict[str, dt.date]:
        counted = [month for month in self.published if not month.is_imported]
        months = sorted(_monthly(Rows.counted(counted, None)).items(), reverse=True)
        return {metric: start for start, counts in months for metric in counts if counts[metric]}

    @cached_property
    def _first_imported(self) -> dict[str, dt.date]:
        """The World's usage need not have been imported, so every customer's reports are looked at."""
        if not any(month.is_imported for month in self.published):
            return {}
        reports = self._imports.order_by("-first_month").values_list("first_month", "metrics")
        return {metric: start for start, metrics in reports for metric in metrics}

    @property
    def _imports(self) -> QuerySet[ImportedReport]:
        return self.platform.imports.filter(other_platform=None, state=ImportedReport.State.AVAILABLE)

    @cached_property
    def imported(self) -> list[dt.date]:
        return [month.start for month in self.months if month.is_imported]

    def imports_note(self) -> str:
        """Which of its months another service counted. Blank if none."""
        if not self.imported:
            return ""
        reports = self._imports.filter(first_month__lte=self.imported[-1], last_month__gte=self.imported[0])
        names = sorted(reports.exclude(service="").order_by().values_list("service", flat=True).distinct())
        service = " and ".join(names[:_MOST_SERVICES]) or "the service before this one"
        return f"The usage of {spans_of_months(self.imported)} was counted by {service}, and imported from its reports."

    def import_gaps(self) -> list[str]:
        """What the imports lacked for the figures that were read so far. So ask for it after those."""
        months = defaultdict(list)
        for month in self.months:
            for cause in sorted(month.gaps_met):
                months[cause].append(month.start)
        causes = defaultdict(list)
        for cause, starts in months.items():
            causes[spans_of_months(starts)].append(cause)
        return [f"Some figures leave out usage of {spans}: {'; '.join(why)}." for spans, why in causes.items()]

    def records_denials(self) -> bool:
        """A platform whose logs show no denial at all has not recorded them, which is not the same as 0."""
        counted = Rows.counted([month for month in self.months if not month.is_imported], None)
        in_imports = bool(self.imported) and not self._first_imported.keys().isdisjoint(DENIAL_METRICS)
        return in_imports or any(counted.by_people().totals(*DENIAL_METRICS))

    def warnings(self) -> list[str]:
        found = []
        if self.missing:
            months = f"{self.first:%b %Y} – {self.last:%b %Y}"
            found.append(f"Published so far: {len(self.months)} of the {len(self.starts)} months of {months}.")
        if lost := [str(month) for month in self.months if month.partial_reason]:
            found.append(f"Some usage of these months is lost: {', '.join(lost)}.")
        return found + self.import_gaps()

    def year_before_warnings(self) -> list[str]:
        """For a page that sets its months beside those of the year before."""
        compared = {add_months(month.start, -12) for month in self.months}
        lost = ", ".join(str(month) for month in self.published if month.partial_reason and month.start in compared)
        return [f"The year before is too low, since some of its usage is lost: {lost}."] if lost else []

    def incomplete(self, rows: Rows, metrics: Sequence[str]) -> set[dt.date]:
        """The months with lost usage, or whose imports hold only some of these metrics. They show no trend."""
        imported = {start for plan in rows.without_notes().plans([], metrics) for _, start in plan.incomplete}
        return imported | {month.start for month in self.months if month.partial_reason}


def _since(first_used: Mapping[str, dt.date], measure: Measure) -> dt.date:
    return min((first_used.get(metric, dt.date.max) for metric in measure.optional), default=dt.date.min)


def _monthly(rows: Rows) -> dict[dt.date, dict[str, int]]:
    """Every metric at once, so that all the measures of a page share one cached query."""
    sums = cached(rows.without_notes().sums(["month"], METRICS))
    return {start: dict(zip(METRICS, counts, strict=True)) for start, *counts in sums}


def is_reportable(month: Month, *, preview: bool = False) -> bool:
    """A publisher's preview also has the open months that are counted."""
    return month.state != Month.State.OPEN or month.is_imported or (preview and is_counted(month))


def published_months(platform: Platform) -> list[Month]:
    return list(filter(is_reportable, months_to_read(platform)))


def newest_month(platform: Platform) -> dt.date:
    """The newest published month, or this one while there is none."""
    newest = platform.months.published().values_list("start", flat=True).last()
    return newest or platform.today().replace(day=1)


def shortcuts(published: list[dt.date], institution: Institution | None = None) -> list[tuple[str, str, str]]:
    """The periods that people ask for most, each with its first and last published month as yyyy-mm."""
    if len(published) < 2:
        return []
    oldest, newest = min(published), max(published)
    spans = [("Newest month", newest, newest), ("Last 12 months", add_months(newest, -11), newest)]
    for year in range(newest.year, max(oldest.year, newest.year - 2) - 1, -1):
        spans.append((str(year), dt.date(year, 1, 1), dt.date(year, 12, 1)))
    if (begins := (institution and institution.fiscal_first_month) or 1) > 1:
        for year in range(year_holding(newest, begins), year_holding(oldest, begins) - 1, -1)[:2]:
            first = dt.date(year - 1, begins, 1)
            spans.append((year_name(year, begins), first, add_months(first, 11)))
    return [(name, f"{max(first, oldest):%Y-%m}", f"{min(last, newest):%Y-%m}") for name, first, last in spans]
