"""Where each month of a report comes from, and the exceptions that say what is missing."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from reports.building.imported import ImportedSource
from reports.building.request import ReportRequest
from reports.core.periods import months_between, spans_of_months
from reports.counter.exceptions import PREVIEW, CounterException
from reports.models import Month
from reports.usage.content import LOSS_FOR_PARTNERS
from reports.usage.imported.selection import Gap
from reports.usage.periods import is_reportable
from reports.usage.rows import is_counted, months_of


class Availability:
    """The months that a report draws on, read once so that their figures and exceptions agree."""

    def __init__(self, request: ReportRequest) -> None:
        self._request = request
        self._known = {month.start: month for month in months_of(request.platform) if not month.lost_its_imports}
        self._ready = [start for start, month in self._known.items() if is_reportable(month, preview=request.preview)]
        months = [self._known[start] for start in self._ready if request.first <= start <= request.last]
        # A preview shows what the logs gave, also where libraries get imports.
        self.counted = [month for month in months if not month.is_imported or (request.preview and is_counted(month))]
        self.imported = ImportedSource(request, [month.start for month in months if month not in self.counted])
        others = request.platform.other_platforms.all() if request.syndicated else ()
        self.syndicated = [ImportedSource(request, request.months, other) for other in others]
        self.sources = [self.imported, *self.syndicated]

    def exceptions(self, *, empty: bool) -> list[CounterException]:
        request, found = self._request, []
        if previewed := [month.start for month in self.counted if month.state == Month.State.OPEN]:
            data = f"Usage for {spans_of_months(previewed)} is not published and may change"
            found.append(CounterException(PREVIEW, data))
        missing = [start for start in months_between(request.first, request.asked_last) if start not in self._ready]
        gone, never_imported = set(filter(self._is_gone, missing)), self._never_imported()
        waiting = sorted({*missing, *self.imported.absent} - gone - never_imported)
        lost = {Gap(month.start, month.partial_reason) for month in self.counted if month.partial_reason}
        lost, gaps = lost | self.imported.partial, self.imported.gaps
        for source in self.syndicated:
            lost |= {Gap(start, f"on {source.other}, {cause}") for start, cause in source.partial}
            # A month that has 3031 or 3032 is not taken for one without usage anyway.
            unreported = {gap for gap in source.unreported if gap.start not in {*missing, *self.imported.absent}}
            gaps |= {Gap(start, f"on {source.other}, {cause}") for start, cause in source.gaps | unreported}
        if request.partner:
            lost = {Gap(start, LOSS_FOR_PARTNERS) for start, _ in lost}
        # A month has one of these exceptions at most, so only a whole month can be without usage.
        if empty and set(request.months) - {*missing, *self.imported.absent, *(start for start, _ in lost | gaps)}:
            found.append(CounterException(3030))
        if waiting:
            found.append(CounterException(3031, f"Usage for {spans_of_months(waiting)} is not published yet"))
        if gone or never_imported:
            found.append(CounterException(3032, self._why_gone(gone, never_imported)))
        if lost or gaps:
            reasons = [f"{start:%Y-%m}: {reason}" for start, reason in sorted(lost)]
            found.append(CounterException(3040, ", ".join([*reasons, *by_cause(gaps)])))
        return found

    @property
    def _first_counted(self) -> dt.date | None:
        """The first that was published from logs. A stray old line makes an open month, but starts no counting."""
        published = [start for start, month in self._known.items() if month.state != Month.State.OPEN]
        return min(published or (start for start, month in self._known.items() if is_counted(month)), default=None)

    def _is_gone(self, start: dt.date) -> bool:
        """An early month that has logs may still be published."""
        if not self._ready or start in self._known:
            return False
        last_import = self._ready[-1] if self._request.platform.switch_complete else self._ready[0]
        return start < max(self._ready[0], self._first_counted or last_import)

    def _never_imported(self) -> set[dt.date]:
        """The imported months for which this report will not come any more."""
        if self._request.platform.switch_complete:
            return self.imported.absent
        first_counted = self._first_counted or dt.date.max
        return {start for start in self.imported.absent - self.imported.others_have() if start < first_counted}

    def _why_gone(self, gone: set[dt.date], never_imported: set[dt.date]) -> str:
        early = {start for start in gone if start < self._ready[0]}
        if not (others := never_imported | gone - early):
            return f"Usage is available from {self._ready[0]:%Y-%m}"
        report = f"{self._request.definition.id} of Release {self._request.release.number}"
        return f"No {report} was imported for {spans_of_months(sorted(others | early))}"


def by_cause(gaps: Iterable[Gap]) -> list[str]:
    """Such as: 2024-01 to 2024-06: the imported TR has no column YOP."""
    months = defaultdict(list)
    for start, cause in sorted(gaps):
        months[cause].append(start)
    return [f"{spans_of_months(starts)}: {cause}" for cause, starts in months.items()]
