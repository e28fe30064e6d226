"""Which reports a harvest has to fetch: those that are not imported yet."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from ingest.imports import storing
from ingest.imports.harvesting.queries import PARENTS, REPORTS, Query
from ingest.models.harvesting import HarvestPart, HarvestRun
from reports.core.chunking import chunks
from reports.core.periods import add_months, months_between
from reports.counter import columns as col
from reports.counter.vocabulary import WORLD_ID

MOST_MONTHS = 12  # In one request.
State = HarvestPart.State


def stored_as(harvest: HarvestRun, customer_id: str) -> str:
    """Another platform may know the publisher by an id of its own, and report all use of its content under that."""
    is_ours = harvest.platform.provider.institutions.filter(customer_id=customer_id).exists()
    return WORLD_ID if harvest.other_platform_id and not is_ours else customer_id


def plan(harvest: HarvestRun) -> tuple[list[HarvestPart], int]:
    """Its parts, unsaved, and how many months of reports it has no need to fetch."""
    months, stock = months_between(harvest.first_month, harvest.last_month), _Stock(harvest)
    parts: list[HarvestPart] = []
    had = 0
    for customer_id, audience in _customers(harvest):
        for report_id in REPORTS:
            missing = [start for start in months if not stock.has(audience, report_id, start)]
            there = [start for start in months if start not in missing]
            had += len(there)
            # For the missing months, AI usage is asked for once their other usage has come.
            without_ai = [start for start in there if stock.lacks_ai(customer_id, audience, report_id, start)]
            for ai, wanted in ((False, missing), (True, without_ai)):
                part = HarvestPart(harvest=harvest, position=len(parts), customer_id=customer_id, report_id=report_id)
                parts += like(part, wanted, ai=ai)
    return parts, had


def like(part: HarvestPart, months: Iterable[dt.date], most: int = MOST_MONTHS, **changes: object) -> list[HarvestPart]:
    """Unsaved copies of a part for these months, each for at most `most` consecutive ones."""
    names = ("harvest", "position", "customer_id", "report_id", "ai", "credential", "left_out")
    values = {name: getattr(part, name) for name in names} | changes
    return [HarvestPart(first_month=run[0], last_month=run[-1], **values) for run in _runs(months, most)]


def _runs(months: Iterable[dt.date], most: int) -> Iterator[list[dt.date]]:
    for _, group in groupby(enumerate(sorted(months)), lambda pair: add_months(pair[1], -pair[0])):
        run = [start for _, start in group]
        yield from (run[n : n + most] for n in range(0, len(run), most))


def _customers(harvest: HarvestRun) -> list[tuple[str, int | None]]:
    """Each one's id at the service, and its institution here. The World is last, when credentials are known to work."""
    institutions = harvest.platform.provider.institutions
    if harvest.customer_id:
        known = institutions.filter(customer_id=harvest.customer_id).first()
        return [(harvest.customer_id, known.pk if known else None)]
    every = institutions.filter(merged_into=None).values_list("customer_id", "pk")
    return [*(() if harvest.other_platform_id else every), (WORLD_ID, None)]


class _Stock:
    """What is imported, by harvest or by upload. A withdrawn import is not, and so is fetched again."""

    def __init__(self, harvest: HarvestRun) -> None:
        platform, self._release = harvest.platform, harvest.release
        span = (harvest.first_month, harvest.last_month)
        self._held = {} if harvest.again else storing.held(platform, *span, harvest.other_platform)
        earlier = HarvestPart.objects.filter(harvest__platform=platform, harvest__release=harvest.release)
        self._harvested = set(earlier.filter(ai=False).exclude(imported=None).values_list("imported", flat=True))
        self._detailed = {
            pk
            for some in chunks({pk for each in self._held.values() for pk in each.reports} - self._harvested)
            for pk, report_id, columns in platform.imports.filter(pk__in=some).values_list("pk", "report_id", "columns")
            if report_id in REPORTS and self._required(report_id) <= set(columns)
        }
        self._no_ai: dict[tuple[str, str], set[dt.date]] = defaultdict(set)
        for part in earlier.filter(ai=True, state=State.NOT_OFFERED, harvest__url=harvest.url):
            self._no_ai[part.customer_id, part.report_id].update(part.months)

    def _required(self, report_id: str) -> set[str]:
        details = Query(self._release, report_id, "", dt.date.min, dt.date.min).details
        return {name for name in details if name in col.USE} | ({"Parent_Title"} if PARENTS in details else set())

    def has(self, audience: int | None, report_id: str, start: dt.date) -> bool:
        """An upload with a filter, or with fewer attributes, is less than the service may give."""
        held = self._held.get((audience, self._release, report_id, start))
        if not held:
            return False
        return not self._harvested.isdisjoint(held.reports) or (held.is_whole and self._detailed >= set(held.reports))

    def lacks_ai(self, customer_id: str, audience: int | None, report_id: str, start: dt.date) -> bool:
        held = self._held[audience, self._release, report_id, start]
        return self._release == "5.1" and not held.has_ai and start not in self._no_ai[customer_id, report_id]
