"""The imported usage that a report draws on: the platform's own from before the switch, and other platforms'."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from operator import or_

from django.db.models import Q

from reports.building.request import ReportRequest
from reports.counter import columns as col
from reports.models import Institution
from reports.models.imports import ImportedMonth, OtherPlatform
from reports.usage.breakdown import Tree
from reports.usage.imported.coverage import Question, question_of
from reports.usage.imported.regions import ANY, Choice
from reports.usage.imported.selection import Gap, Imports, Plan, Stored, kinds_for
from reports.usage.rows import Rows

_OF_READERS = {"Attributed", "Country_Code", "Subdivision_Code"}
_NO_MEMBERS = "the imported report has no breakdown by institution"
_SOME_MEMBERS = "no report was imported for some of the institutions"
_NO_WORLD = "no report of The World was imported, so usage that no institution has is missing"


class ImportedSource:
    """One reporting platform's imports for some of a report's months."""

    def __init__(self, request: ReportRequest, starts: Sequence[dt.date], other: OtherPlatform | None = None) -> None:
        self._request, self._starts, self.other = request, starts, other
        self.kinds = kinds_for(request.release.number, request.definition)
        self._question = question_of(request.definition, request.filters, request.columns, request.metrics)

    @cached_property
    def rows(self) -> Rows:
        """Those that pass the report's filters."""
        if not self._starts:
            return Rows()
        top = self._request.institution
        if self._request.shows(*col.INSTITUTION):
            rows = reduce(or_, self._by_institution())
        else:
            rows = (
                self._of_institutions(self._starts, [top], inherits=True) if top else self._read(self._starts, [None])
            )
        return rows.filter(self._request.imported_content)

    def _read(self, starts: Sequence[dt.date], audiences: Iterable[Institution | None], **options: object) -> Rows:
        imports = Imports(self._request.platform.pk, starts, audiences, self.kinds, self._question, self._other_id)
        return Rows.from_imports(replace(imports, **options))  # type: ignore[arg-type]

    @property
    def _other_id(self) -> int | None:
        return self.other.pk if self.other else None

    def _of_institutions(
        self, starts: Sequence[dt.date], audiences: Iterable[Institution | None], **options: object
    ) -> Rows:
        """All of an institution's usage is attributed, and it is in the institution's country."""
        asked, filters = self._question, self._request.filters
        limits = tuple(limit for limit in asked.limits if limit[0] not in _OF_READERS)
        question = Question(asked.metrics, limits, asked.needs - _OF_READERS, asked.wants - _OF_READERS)
        rows = self._read(starts, audiences, question=question, **options)
        if codes := filters.get("Country_Code"):
            rows = rows.filter(Q(country__in=codes) | Q(country="", audience__country__in=codes))
        return rows if "Yes" in filters.get("Attributed", ("Yes",)) else rows.filter(pk__in=[])

    @cached_property
    def _listed(self) -> dict[dt.date, frozenset[int]]:
        """For each month that has an imported report by institution, the institutions in it."""
        request = self._request
        months = ImportedMonth.objects.available().of(request.platform, self.other).filter(start__in=self._starts)
        months = months.filter(report__release=request.release.number, report__report_id=request.definition.id)
        reports = months.filter(is_remainder=True, audience=request.institution).values("report")
        listed = defaultdict(set)
        for start, member in months.filter(report__in=reports, is_remainder=False).values_list("start", "audience"):
            listed[start].add(member)
        return {start: frozenset(members) for start, members in listed.items()}

    def _by_institution(self) -> Iterator[Rows]:
        top = self._request.institution
        tree = Tree(self._request.platform, top)
        periods = defaultdict(list)
        for start in self._starts:
            periods[self._listed.get(start) or tree.institutions(start)].append(start)
        for ids, starts in periods.items():
            yield self._of_institutions(starts, Institution.objects.filter(pk__in=ids))
        if top:
            yield self._of_institutions(list(self._listed), [top], remainder=True)
            return
        # The World's own rows in a breakdown are what no institution has.
        limits = dict(self._question.limits)
        unattributed = limits.pop("Attributed", ANY) & Choice.of(["No"])
        rest = replace(self._question, limits=tuple(limits.items()), needs=self._question.needs - {"Attributed"})
        if unattributed:
            yield self._read(list(self._listed), [None], remainder=True, question=rest)
            question = replace(rest, limits=(*rest.limits, ("Attributed", unattributed)))
            yield self._read([start for start in self._starts if start not in self._listed], [None], question=question)

    @cached_property
    def _plans(self) -> list[Plan]:
        return self.rows.plans([], self._request.metrics)

    @cached_property
    def months(self) -> dict[int, Stored]:
        """The imported months that its rows lie in, by their ids."""
        return {pk: month for plan in self._plans for pk, month in plan.months.items()}

    @cached_property
    def absent(self) -> set[dt.date]:
        """The months for which the customer has no such report."""
        return set(self._starts) - self._answered - self._with_total

    @cached_property
    def _answered(self) -> set[dt.date]:
        return {start for plan in self._plans for start in plan.answered}

    @cached_property
    def _with_total(self) -> set[dt.date]:
        if not self._request.shows(*col.INSTITUTION):
            return set()
        [plan] = self._read(self._starts, [self._request.institution]).plans([], self._request.metrics) or [Plan()]
        return plan.answered

    @property
    def gaps(self) -> set[Gap]:
        """Why some months' figures are not all that was asked for."""
        gaps, master = {gap for plan in self._plans for gap in plan.gaps}, self._request.definition.master
        if self._request.partner and master in ("PR", "DR"):
            cause = f"the imported {master} names no titles, so it cannot be limited to a partner's. Use TR or IR"
            return {Gap(start, cause) for start, _ in gaps}
        for audience, start in (unit for plan in self._plans for unit in plan.absent):
            if start not in self.absent and start not in self._listed:
                cause = _NO_MEMBERS if start not in self._answered else _SOME_MEMBERS if audience else _NO_WORLD
                gaps.add(Gap(start, cause))
        return gaps

    @property
    def partial(self) -> set[Gap]:
        """What the imported reports themselves said with the exception 3040."""
        return {gap for plan in self._plans for gap in plan.partial}

    @property
    def unreported(self) -> set[Gap]:
        """The `absent` months of another platform that has reported anything for the customer in the period."""
        if not self.absent:
            return set()
        request = self._request
        months = ImportedMonth.objects.available().of(request.platform, self.other)
        if not months.filter(start__in=self._starts, audience=request.institution).exists():
            return set()
        cause = f"no {request.definition.id} of Release {request.release.number} was imported"
        return {Gap(start, cause) for start in self.absent}

    def others_have(self) -> set[dt.date]:
        """Those of the `absent` months for which another customer has such a report."""
        if not self.absent:
            return set()
        months = ImportedMonth.objects.available().of(self._request.platform).filter(start__in=self.absent)
        months = months.filter(report__release=self.kinds[0][0], report__report_id__in=[each for _, each in self.kinds])
        return set(months.values_list("start", flat=True).distinct())
