"""The World's use of one title or item, in all published months."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar

from django.core.cache import caches
from django.http import Http404

from reports.core.periods import add_months
from reports.core.web.queues import Queue
from reports.models import Item, Platform, Title
from reports.public import countries, entries
from reports.public.countries import METRICS, Counts
from reports.usage import measures
from reports.usage.periods import Period, published_months
from reports.usage.rows import Rows, fingerprint

T = TypeVar("T")
MEASURES = (measures.REQUESTS, measures.UNIQUE_REQUESTS, measures.INVESTIGATIONS, measures.UNIQUE_INVESTIGATIONS)
# Strangers' costly questions wait for each other, and never for the turn of a harvester's report.
TURNS = Queue(at_once=1)
_MOST_READ = 10


def remembered(key: Any, work: Callable[[], T]) -> T:
    """`key` must change whenever the result does."""
    cache, name = caches["public"], str(hash(repr(key)))  # Each process has a cache of its own.
    if (found := cache.get(name)) is None:
        with TURNS.turn():
            found = cache.get_or_set(name, work)
    return found


class Figures:
    """Raises Http404 for what is still to be published and has no use, since even its name may be confidential."""

    def __init__(self, platform: Platform, entry: Item | Title) -> None:
        self.platform, self.entry, self.published = platform, entry, published_months(platform)
        if entries.is_forthcoming(entry, platform) and not self.months:
            raise Http404

    @cached_property
    def rows(self) -> Rows:
        world = Rows.of(self.published, None).without_notes()
        if isinstance(self.entry, Title):
            return world.filter(title=self.entry)
        if self.entry.component_of_id:
            return world.filter(item=entries.main_item(self.entry), component=self.entry)
        return world.filter(item=self.entry)

    @cached_property
    def months(self) -> dict[dt.date, Counts]:
        """Those with use by people, oldest first."""
        if isinstance(self.entry, Title) or any(month.is_imported for month in self.published):
            return {start: counts for start, *counts in sorted(self._by_people.sums(["month"], METRICS))}
        by_month = defaultdict(list)  # A second query would be a quarter of the time that an item's JSON takes.
        for _, _, month, *counts in self._item_cells:
            by_month[month].append(counts)
        return {month.start: countries.added(by_month[month.pk]) for month in self.published if month.pk in by_month}

    @cached_property
    def totals(self) -> dict[str, int]:
        return dict(zip(METRICS, countries.added(self.months.values()), strict=True))

    @cached_property
    def period(self) -> Period | None:
        """From its publication or its first use, as far back as months are published."""
        if not self.published:
            return None
        oldest, newest = self.published[0].start, self.published[-1].start
        first = max(min(self._published_in, *self.months, newest), oldest)
        return Period(self.platform, first, newest, self.published)

    def monthly(self, metric: str) -> dict[dt.date, int]:
        """Each month of the period that has figures, also one without use."""
        starts = [month.start for month in self.period.months] if self.period else []
        starts = [start for start in starts if start in self.months or start not in self.gaps]
        return {start: self.months[start][METRICS.index(metric)] if start in self.months else 0 for start in starts}

    @cached_property
    def countries(self) -> dict[str, Counts]:
        totals = list(self.totals.values())
        if isinstance(self.entry, Item):
            return countries.grouped(self._item_cells, totals)
        return self._remembered("countries", lambda: countries.grouped(self._cells(), totals))

    def most_read(self) -> list[tuple[int, int]]:
        return self._remembered("items", lambda: self._by_people.top("item", measures.REQUESTS, _MOST_READ))

    @cached_property
    def gaps(self) -> set[dt.date]:
        """The months of the period that are not published, have lost some usage, or lack an import that has it all."""
        # The newest or oldest month that is taken back lies outside the period, yet the totals have lost it.
        since = self.platform.months.filter(start__gte=self._published_in)
        taken_back = set(since.exclude(unpublished_at=None).values_list("start", flat=True))
        if not self.period:
            return taken_back
        units = (unit for plan in self._by_people.plans(["month"], METRICS) for unit in plan.unknown | plan.incomplete)
        lacking = {start for _, start in units if start >= self.period.first}
        partial = (month.start for month in self.period.months if month.partial_reason)
        return {*self.period.missing, *partial, *lacking, *taken_back}

    def warnings(self) -> list[str]:
        """Without the causes, which may name an institution."""
        runs = groupby(enumerate(sorted(self.gaps)), lambda pair: add_months(pair[1], -pair[0]))
        spans = [[f"{start:%Y-%m}" for _, start in run] for _, run in runs]
        named = ", ".join(f"{span[0]} to {span[-1]}" if span[1:] else span[0] for span in spans)
        return [f"Figures are missing or incomplete for {named}."] if named else []

    @property
    def _published_in(self) -> dt.date:
        date = getattr(self.entry, "publication_date", None) or dt.date(self.entry.yop or 1, 1, 1)
        return date.replace(day=1)

    def _cells(self) -> Iterator[tuple[Any, ...]]:
        cells = self._by_people.filter(item__isnull=False).sums(["item", "country", "month_id"], METRICS)
        return cells.order_by("item_id", "country").iterator(5000)

    @cached_property
    def _item_cells(self) -> list[tuple[Any, ...]]:
        return list(self._cells())

    @cached_property
    def _by_people(self) -> Rows:
        return self.rows.by_people().with_any(METRICS)

    def _remembered(self, what: str, work: Callable[[], T]) -> T:
        return remembered((what, self.entry.pk, fingerprint(self.published)), work)
