"""Chooses the imported reports that answer a question, for each customer and month."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import NamedTuple

from django.db.models import Exists, Q, QuerySet

from reports.counter.definitions import Definition
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import AI_METRICS, ITEM_METRICS
from reports.models import Institution
from reports.models.imports import ImportedMonth, ImportedReport
from reports.models.institutions import FrozenConsortia
from reports.usage.imported.coverage import Answer, Coverage, Limits, Question, answer

# A release's number and a report's id.
Kind = tuple[str, str]
# An institution's id or None for The World, and a month.
Unit = tuple[int | None, dt.date]

_MERGED = "the imported usage of an institution that was merged into this one is in reports of its own"
_COARSEST_FIRST = ("PR", "TR", "IR", "DR")


class Stored(NamedTuple):
    """An `ImportedMonth`."""

    pk: int
    report: int
    audience: int | None
    start: dt.date
    coverage: Coverage
    has_usage: bool
    partial_reason: str


class Gap(NamedTuple):
    start: dt.date
    cause: str


@dataclass
class Plan:
    is_of_several: bool = False
    # The imported months to read, by their master report, the metrics that they give and their rows' conditions.
    reads: dict[tuple[str, frozenset[str], Limits], list[int]] = field(default_factory=lambda: defaultdict(list))
    months: dict[int, Stored] = field(default_factory=dict)
    gaps: set[Gap] = field(default_factory=set)
    # The months in which some customer has a report of the kinds that could answer, and the customers that have none.
    answered: set[dt.date] = field(default_factory=set)
    absent: dict[Unit, str] = field(default_factory=dict)
    # Those for which some metric cannot be given at all.
    unknown: set[Unit] = field(default_factory=set)
    # Those whose reports hold only part of what was asked for, or say that some usage is lost.
    incomplete: set[Unit] = field(default_factory=set)

    @property
    def partial(self) -> set[Gap]:
        """What the reports themselves said with the exception 3040."""
        return {Gap(each.start, each.partial_reason) for each in self.months.values() if each.partial_reason}

    @cached_property
    def causes(self) -> dict[dt.date, set[str]]:
        """All that a page should say of each month."""
        causes = defaultdict(set)
        for start, cause in self.gaps:
            causes[start].add(cause)
        for start, _ in self.partial:  # Its reason may name what this reader may not see.
            causes[start].add("the imported report says that it is partial")
        for (_, start), cause in self.absent.items():
            causes[start].add(
                cause + (" for some institutions" if self.is_of_several and start in self.answered else "")
            )
        return causes

    def add(self, unit: Unit, stored: Sequence[Stored], found: Answer) -> None:
        self.answered.add(unit[1])
        for piece in found.pieces:
            month = self.months[stored[piece.place].pk] = stored[piece.place]
            if month.has_usage:
                self.reads[month.coverage.master, piece.metrics, piece.limits].append(month.pk)
        self.gaps.update(Gap(unit[1], cause) for cause in found.causes)
        if found.causes or any(stored[piece.place].partial_reason for piece in found.pieces):
            self.incomplete.add(unit)
        if found.causes and not found.pieces:
            self.unknown.add(unit)


def kinds_for(release: str, definition: Definition) -> tuple[Kind, ...]:
    """A Standard View comes from the full report, or else from an import of that view."""
    return tuple((release, report_id) for report_id in dict.fromkeys((definition.master, definition.id)))


def coverage_of(report: ImportedReport) -> Coverage:
    filters = tuple((name, tuple(values)) for name, values in sorted(report.filters.items()))
    has_ai = not set(report.metrics).isdisjoint(AI_METRICS)
    return Coverage(
        report.release, report.report_id, filters, frozenset(report.columns), frozenset(report.blanks), has_ai
    )


def load(months: QuerySet[ImportedMonth]) -> dict[Unit, dict[Kind, list[Stored]]]:
    """Each list has the oldest report first."""
    units: dict[Unit, dict[Kind, list[Stored]]] = defaultdict(dict)
    rows = list(months.order_by("report_id").values_list(*_FIELDS))
    reports = ImportedReport.objects.filter(pk__in={row[0] for row in rows}).defer("notes")
    coverages = {report.pk: coverage_of(report) for report in reports}
    for report, pk, audience, start, has_usage, partial_reason in rows:
        if coverage := coverages.get(report):  # Otherwise it was withdrawn a moment ago.
            stored = Stored(pk, report, audience, start, coverage, has_usage, partial_reason)
            units[audience, start].setdefault((coverage.release, coverage.report_id), []).append(stored)
    return units


_FIELDS = ("report", "pk", "audience", "start", "has_usage", "partial_reason")


@dataclass(frozen=True)
class Imports:
    """Some customers' imports for some months."""

    platform: int
    starts: Sequence[dt.date]
    # None is The World.
    audiences: Iterable[Institution | None]
    # What may answer, the best first. Without any, as on pages, whichever full report suits.
    kinds: tuple[Kind, ...] = ()
    # A COUNTER report's filters and columns. Without it, each query's keys and conditions say what is needed.
    question: Question | None = None
    other_platform: int | None = None
    # Read what a report by institution gave no member, in place of the customer's total.
    remainder: bool = False
    # A customer without an import gets that of an institution which was merged into it.
    inherits: bool = False
    # For the key of a cache: it changes whenever rows find other entries of the catalog.
    revision: object = None
    # To see what a change would do: reports that are read although they are not available, and the reverse.
    added: Collection[int] = ()
    removed: Collection[int] = ()

    @cached_property
    def ids(self) -> list[int | None]:
        return [each.pk if each else None for each in self.audiences]

    @cached_property
    def units(self) -> Mapping[Unit, Mapping[Kind, list[Stored]]]:
        ids = [*self.ids, *self._merged]
        whose = Q(audience__in=[pk for pk in ids if pk]) | Q(audience=None) if None in ids else Q(audience__in=ids)
        read = (Q(report__state=ImportedReport.State.AVAILABLE) | Q(report__in=self.added)) & ~Q(
            report__in=self.removed
        )
        months = ImportedMonth.objects.of(self.platform, self.other_platform)
        months = months.filter(read, whose, start__in=self.starts, is_remainder=self.remainder)
        if self.kinds:
            months = months.filter(report__release=self.kinds[0][0], report__report_id__in=[r for _, r in self.kinds])
        return load(months)

    @cached_property
    def _merged(self) -> list[int]:
        """Nobody reads another's usage through a merge that a review may yet reject."""
        found: list[int] = []
        newest = [pk for pk in self.ids if pk] if self.inherits else []
        review_waits = Exists(FrozenConsortia.objects.filter(platform=self.platform))
        decided = Institution.objects.filter(Q(handover__isnull=False) | ~review_waits)
        while newest := list(decided.filter(merged_into__in=newest).values_list("pk", flat=True)):
            found += newest
        return sorted(found)

    def _reports(self, unit: Unit) -> list[Mapping[Kind, list[Stored]]]:
        """The customer's own, and then those of the institutions that were merged into it."""
        return [found for each in (unit[0], *self._merged) if (found := self.units.get((each, unit[1])))] or [{}]

    def without(self, kinds: Collection[Kind]) -> set[dt.date]:
        """The months in which a customer has no report of these kinds."""
        units = ((audience, start) for audience in self.ids for start in self.starts)
        return {unit[1] for unit in units if self._reports(unit)[0].keys().isdisjoint(kinds)}

    def plan(self, question: Question) -> Plan:
        plan = Plan(is_of_several=len(self.ids) > 1)
        questions = list(self._by_kinds(question))
        for unit in ((audience, start) for audience in self.ids for start in self.starts):
            reports, *others = self._reports(unit)
            if others:
                plan.gaps.add(Gap(unit[1], _MERGED))
            for kinds, asked in questions:
                if candidates := [reports[kind] for kind in kinds if kind in reports]:
                    plan.add(unit, *self._best(candidates, asked))
                else:
                    plan.absent[unit] = _not_imported(kinds) if reports or self.kinds else "no report was imported"
                    plan.unknown.add(unit)
        return plan

    def _by_kinds(self, question: Question) -> Iterator[tuple[tuple[Kind, ...], Question]]:
        if self.kinds:
            yield self.kinds, question
            return
        metrics = defaultdict(set)
        for metric in sorted(question.metrics):
            # A title has no searches, and an item no Unique_Title metrics, so they are not missing.
            if (kinds := _suitable(metric, question.needs)) or metric in ITEM_METRICS:
                metrics[kinds].add(metric)
        for kinds, names in metrics.items():
            yield kinds, replace(question, metrics=frozenset(names))

    def _best(self, candidates: list[list[Stored]], question: Question) -> tuple[list[Stored], Answer]:
        answers = [(each, answer(tuple(month.coverage for month in each), question)) for each in candidates]

        def shortfall(pair: tuple[list[Stored], Answer]) -> tuple[bool, ...]:
            stored, found = pair
            # A repository's TR is empty, and its IR has the usage.
            is_empty = not self.kinds and not any(stored[piece.place].has_usage for piece in found.pieces)
            return is_empty, bool(found.causes), not found.pieces

        return min(answers, key=shortfall)


@cache
def _not_imported(kinds: tuple[Kind, ...]) -> str:
    if not kinds:
        return "no COUNTER report has both databases and their content"
    release = "" if len({number for number, _ in kinds}) > 1 else f" of Release {kinds[0][0]}"
    return f"no {' or '.join(dict.fromkeys(report_id for _, report_id in kinds))}{release} was imported"


def _suitable(metric: str, needs: Collection[str]) -> tuple[Kind, ...]:
    masters = set(_COARSEST_FIRST)
    for column, having in (("Database", {"DR"}), ("Item", {"IR"}), ("Title", {"TR", "IR"})):
        masters &= having if column in needs else masters
    return tuple(
        (number, master)
        for number, release in RELEASES.items()
        for master in _COARSEST_FIRST
        if master in masters and metric in release.reports[master].filters["Metric_Type"]
    )
