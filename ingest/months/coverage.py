"""Which days of a month each source has lines for, and when the month is due."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Sum

from ingest.models import PartDay, Source
from ingest.months.readiness import BY_HAND, IMPORTED
from reports.core.periods import add_months, days_of, last_day, months_between, runs_of_days
from reports.models import Month, Platform

DEADLINE = dt.timedelta(weeks=4)  # The Code of Practice gives this long after a month's end.


@dataclass(frozen=True)
class SourceDay:
    date: dt.date
    lines: int
    missing: bool

    @property
    def brief(self) -> str:
        """Its lines in the four or five characters that a calendar's cell has room for."""
        if self.lines < 10_000:
            return f"{self.lines:,}"
        return f"{self.lines // 1000}k" if self.lines < 1_000_000 else f"{self.lines / 1e6:.1f}M"


@dataclass(frozen=True)
class SourceMonth:
    source: Source
    days: list[SourceDay]

    @property
    def lines(self) -> int:
        return sum(day.lines for day in self.days)

    @property
    def filled(self) -> int:
        return sum(1 for day in self.days if day.lines)

    @property
    def gaps(self) -> str:
        """The missing days of the month, with runs of them as spans."""
        runs = runs_of_days(day.date for day in self.days if day.missing)
        return ", ".join(f"{first.day}–{last.day}" if first != last else str(first.day) for first, last in runs)

    @property
    def weeks(self) -> list[list[SourceDay | None]]:
        cells = [*[None] * self.days[0].date.weekday(), *self.days]
        cells += [None] * (-len(cells) % 7)
        return [cells[start : start + 7] for start in range(0, len(cells), 7)]


@dataclass(frozen=True)
class Coverage:
    month: Month  # Not saved, if nothing of it ever came.
    sources: list[SourceMonth]
    today: dt.date

    @property
    def ended(self) -> bool:
        return self.today > last_day(self.month.start)

    @property
    def deadline(self) -> dt.date:
        return last_day(self.month.start) + DEADLINE

    @property
    def is_unpublished(self) -> bool:
        return self.month.state == Month.State.OPEN and not (self.month.is_imported or self.month.lost_its_imports)

    @property
    def overdue(self) -> bool:
        return self.is_unpublished and self.today > self.deadline

    @property
    def held(self) -> bool:
        """Whether it is still open although its days of grace are over."""
        waited = (self.today - last_day(self.month.start)).days > self.month.platform.grace_days
        return self.is_unpublished and waited and bool(self.holds)

    @property
    def ready(self) -> bool:
        """Whether it waits only because self-publishing is turned off."""
        return self.holds == [BY_HAND]

    @property
    def has_lines(self) -> bool:
        return any(source.lines for source in self.sources)

    @property
    def holds(self) -> list[str]:
        if self.month.state != Month.State.OPEN:
            return []
        if self.month.is_imported:
            return [hold for hold in self.month.holds if hold != IMPORTED] if self.has_lines else []
        if self.ended and not self.has_lines:
            return ["No lines of this month have been read: no log came, or every one failed."]
        return self.month.holds


def coverage(platform: Platform, first: dt.date, last: dt.date) -> list[Coverage]:
    """Each month from `first` to `last`, the newest first."""
    lines: dict[int, dict[dt.date, int]] = defaultdict(dict)
    days = PartDay.objects.filter(part__log__platform=platform, day__range=(add_months(first, -1), last_day(last)))
    for source_id, day, count in days.values_list("part__log__source", "day").annotate(total=Sum("lines")):
        lines[source_id][day] = count
    sources, today = list(platform.sources.all()), platform.today()
    months = {month.start: month for month in platform.months.between(first, last)}
    found = []
    for start in reversed(months_between(first, last)):
        month = months.get(start) or Month(platform=platform, start=start)
        rows = [_source_month(source, month, lines[source.pk], today) for source in sources]
        found.append(Coverage(month, [row for row in rows if row.lines or row.gaps], today))
    return found


def _source_month(source: Source, month: Month, lines: dict[dt.date, int], today: dt.date) -> SourceMonth:
    dates = days_of(month.start)
    # An open month waits for every daily source. In any other, one that sent nothing lately did not exist yet.
    is_waiting = month.pk is not None and month.state == Month.State.OPEN and not month.has_imports
    expected = (
        source.schedule == Source.Schedule.DAILY
        and month.state != Month.State.CLOSED
        and (is_waiting or any(date in lines for date in days_of(add_months(month.start, -1)) + dates))
    )
    days = [SourceDay(date, lines.get(date, 0), expected and date < today and date not in lines) for date in dates]
    return SourceMonth(source, days)


def unpublished(platform: Platform) -> list[Coverage]:
    """The open months that have ended, and last month even if nothing of it came. The newest first."""
    previous = add_months(platform.today(), -1)
    wanted = {*platform.months.unpublished().filter(start__lte=previous).values_list("start", flat=True)}
    schedules = set(platform.sources.values_list("schedule", flat=True))
    if schedules != {Source.Schedule.ENDED} and not platform.months.filter(start=previous).exists():
        wanted.add(previous)
    found = coverage(platform, min(wanted), max(wanted)) if wanted else []
    # A month without lines that was taken back should never have been published.
    return [each for each in found if each.month.start in wanted and (each.has_lines or not each.month.unpublished_at)]
