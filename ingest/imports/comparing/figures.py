"""Imported beside counted figures of the Title Report, by customer, title, metric and month."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from ingest.months.coverage import Coverage, coverage
from reports.building import parse_request, query
from reports.core.chunking import chunks
from reports.core.errors import UserError, shown
from reports.core.periods import spans_of_months
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import METRICS, WORLD_ID
from reports.formats.sheets import Sheet
from reports.models import Institution, Month, Platform
from reports.models.imports import ImportedMonth, ImportedReport
from reports.usage.rows import Figure, Rows, months_of

COLUMNS = ("Customer_ID", "Title", "Metric_Type", "Month", "Imported", "Counted", "Difference")
# A title's id, the negative id of an item without a title, or the reported name of what the catalog lacks.
Subject = int | str
# The filters of each report that a customer has for a month.
Filters = frozenset[tuple[tuple[str, tuple[str, ...]], ...]]


class Line(NamedTuple):
    customer_id: str
    title: str
    metric: str
    month: dt.date
    imported: int
    counted: int
    release: str
    # Its id in the catalog. Blank if that lacks it.
    key: str

    @property
    def difference(self) -> int:
        return self.counted - self.imported

    @property
    def percent(self) -> float | None:
        return 100 * self.difference / self.imported if self.imported else None

    def rank(self) -> tuple[object, ...]:
        """The largest difference first."""
        return -abs(self.difference), self.customer_id, self.title, self.month, METRICS.index(self.metric)


def comparable_months(platform: Platform) -> QuerySet[Month]:
    """Those that have both a count and an imported Title Report."""
    return months_of(platform).filter(pk__in=_imported(platform).values("month")).exclude(version=None)


def _imported(platform: Platform) -> QuerySet[ImportedMonth]:
    return ImportedMonth.objects.of(platform).available().filter(report__report_id="TR", is_remainder=False)


def _lacks_days(covered: Coverage) -> bool:
    return any(source.gaps for source in covered.sources)


class Comparison:
    def __init__(self, platform: Platform, first: dt.date, last: dt.date, customer_id: str = "") -> None:
        self.platform, self.first, self.last = platform, first, last
        self.months = list(comparable_months(platform).filter(start__range=(first, last)))
        self._institutions = platform.provider.institutions.in_bulk()
        self._imports = _imported(platform).filter(month__in=self.months)
        if customer_id == WORLD_ID:
            self._imports = self._imports.filter(audience=None)
        elif customer_id:
            if not any(each.customer_id == customer_id for each in self._institutions.values()):
                raise UserError(f"{platform.provider} has no institution with the customer id {shown(customer_id)}.")
            self._imports = self._imports.filter(audience__customer_id=customer_id)
        self._names: dict[Subject, tuple[str, str]] = {}

    def lines(self) -> Iterator[Line]:
        """In no order."""
        for (month, release, filters), audiences in self._groups.items():
            figures = self._figures(month, release, filters)
            for some in chunks(audiences, 100):
                yield from self._lines(month, release, figures, some)

    def sheet(self) -> Sheet:
        rows = (
            [each.customer_id, each.title, each.metric, f"{each.month:%Y-%m}", *each[4:6], each.difference]
            for each in sorted(self.lines(), key=Line.rank)
        )
        return Sheet(f"compare {self.first:%Y-%m} {self.last:%Y-%m}", {}, COLUMNS, rows)

    def warnings(self) -> list[str]:
        if not self._groups:
            return ["None of these months has both an imported Title Report and counted usage."]
        found = []
        if older := {month.start for month, release, _ in self._groups if release == "5"}:
            found.append(f"Compared by the rules of Release 5, for want of a TR of 5.1: {spans_of_months(older)}.")
        if any(() not in filters for *_, filters in self._groups):
            found.append("Some imported reports were filtered. Counted usage is filtered alike.")
        covered = coverage(self.platform, self.months[0].start, self.months[-1].start)
        lacking = [each.month.start for each in covered if each.month in self.months and _lacks_days(each)]
        if lacking:
            found.append(f"Some days have no log, so the count may be too low: {spans_of_months(lacking)}.")
        if gaps := set(self._imports.exclude(partial_reason="").values_list("start", flat=True)):
            found.append(f"The old service said that its data is partial: {spans_of_months(gaps)}.")
        return found

    @cached_property
    def _groups(self) -> dict[tuple[Month, str, Filters], list[Institution | None]]:
        """The customers that one query can serve."""
        reports = ImportedReport.objects.filter(pk__in=self._imports.values("report"))
        described = {report.pk: report for report in reports.only("release", "filters")}
        held: dict[tuple[int, Any], dict[str, set]] = defaultdict(lambda: defaultdict(set))
        for month, audience, report in self._imports.values_list("month", "audience", "report"):
            filters = tuple((name, tuple(each)) for name, each in sorted(described[report].filters.items()))
            held[month, audience][described[report].release].add(filters)
        months, groups = {month.pk: month for month in self.months}, defaultdict(list)
        for (month, audience), releases in held.items():
            release = max(releases)
            groups[months[month], release, frozenset(releases[release])].append(self._institutions.get(audience))
        return groups

    def _figures(self, month: Month, release: str, filters: Filters) -> dict[str, Figure]:
        """For each metric that the imports hold, the counted usage that their filters would pass."""
        passing: dict[str, Q] = defaultdict(Q)
        for each in map(dict, filters):
            parameters = {name.lower(): values for name, values in each.items() if name != "Metric_Type"}
            metrics = each.get("Metric_Type") or RELEASES[release].reports["TR"].filters["Metric_Type"]
            parameters["metric_type"] = metrics if "Agent" in each.get("Access_Method", ()) else ()
            dates = dict.fromkeys(("begin_date", "end_date"), (str(month),))
            request = parse_request(self.platform, "TR", parameters | dates, release=release, preview=True)
            for metric in (name for name in request.metrics if name in metrics):
                passing[metric] |= Q(*query.conditions_of(request))
        return {metric: Figure([metric], where) for metric, where in passing.items()}

    def _lines(
        self, month: Month, release: str, figures: dict[str, Figure], audiences: Sequence[Institution | None]
    ) -> Iterator[Line]:
        if not figures:
            return
        keys = ["audience", "title_or_item"]
        both: dict[tuple[int | None, Subject], list[list[int]]]
        both = defaultdict(lambda: [[0] * len(figures), [0] * len(figures)])
        imported = Rows.imported([month], audiences, release, "TR").sums([*keys, "title__name"], figures)
        for audience, subject, name, *counts in imported:
            pair = both[audience, subject or name or ""]
            pair[0] = [sum(each) for each in zip(pair[0], counts, strict=True)]
        counted = [Rows.counted_of_each([month], [each for each in audiences if each], release)]
        counted += [Rows.counted([month], None, release)] if None in audiences else []
        for rows in counted:
            for audience, subject, *counts in rows.sums(keys, figures.values()):
                if any(counts):
                    both[audience, subject][1] = counts
        self._look_up(subject for _, subject in both)
        for (audience, subject), (theirs, ours) in both.items():
            customer_id = self._institutions[audience].customer_id if audience else WORLD_ID
            title, key = self._names.get(subject, (str(subject), ""))
            for metric, *counts in zip(figures, theirs, ours, strict=True):
                if any(counts):
                    yield Line(customer_id, title, metric, month.start, counts[0], counts[1], release, key)

    def _look_up(self, subjects: Iterable[Subject]) -> None:
        new = {each for each in subjects if isinstance(each, int)} - self._names.keys()
        for sign, entries in ((1, self.platform.titles), (-1, self.platform.items)):
            for ids in chunks(sign * each for each in new if sign * each > 0):
                found = entries.filter(pk__in=ids).values_list("pk", "name", "key")
                self._names |= {sign * pk: (name, key) for pk, name, key in found}
