"""The reporting period, and which of its months can be reported."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby

from reports.building.request import ReportRequest, RequestError
from reports.core.periods import add_months, last_day, months_between
from reports.counter.exceptions import PREVIEW, CounterException
from reports.models import Month, Platform
from reports.usage.content import LOSS_FOR_PARTNERS
from reports.usage.periods import is_reportable
from reports.usage.rows import months_of

FIRST_YEAR = 1900  # Keeps the month columns within what a spreadsheet can hold.


def parse_period(parameters: Mapping[str, str], latest: dt.date) -> tuple[dt.date, dt.date]:
    """The first and last month asked for. `latest` is the last one that a report may begin with."""
    if missing := [name for name in ("begin_date", "end_date") if name not in parameters]:
        raise RequestError(1030, f"The request has no {' and no '.join(missing)}")
    begin = _day("begin_date", parameters["begin_date"])
    end = _day("end_date", parameters["end_date"])
    if end < begin:
        raise RequestError(3020, "end_date is before begin_date")
    if begin.replace(day=1) > latest:
        raise RequestError(3020, f"begin_date is in {begin:%Y-%m}, which has not ended")
    return begin.replace(day=1), end.replace(day=1)


def default_dates(platform: Platform, begin: str, end: str) -> dict[str, str]:
    """Fills in blank dates. A period ends with the newest published month, or without one the last that ended."""
    if not end:
        newest = platform.months.published().last()
        months = [newest.start if newest else add_months(platform.today(), -1)]
        months += [_day("begin_date", begin)] if begin else []
        end = f"{max(months):%Y-%m}"
    return {"begin_date": begin or f"{_day('end_date', end):%Y-%m}", "end_date": end}


def _day(name: str, text: str) -> dt.date:
    match = re.fullmatch(r"(\d{4})-(\d\d)(?:-(\d\d))?", text, re.ASCII)
    if match and int(match[1]) >= FIRST_YEAR:
        with suppress(ValueError):
            day = dt.date(int(match[1]), int(match[2]), int(match[3] or 1))
            if match[3] or name == "begin_date":
                return day
            return day.replace(day=31) if day.month == 12 else last_day(day)  # No month follows 9999-12.
    raise RequestError(3020, f"{name} must be a date from {FIRST_YEAR} on, as yyyy-mm or yyyy-mm-dd")


class Availability:
    """The months that a report draws on, read once so that their figures and exceptions agree."""

    def __init__(self, request: ReportRequest) -> None:
        self._request = request
        self._known = {month.start: month for month in months_of(request.platform)}
        self._ready = [start for start, month in self._known.items() if is_reportable(month, preview=request.preview)]
        self.months = [self._known[start] for start in self._ready if request.first <= start <= request.last]

    def exceptions(self, *, empty: bool) -> list[CounterException]:
        request, found = self._request, []
        if previewed := [month.start for month in self.months if month.state == Month.State.OPEN]:
            found.append(CounterException(PREVIEW, f"Usage for {_spans(previewed)} is not published and may change"))
        partial = [month for month in self.months if month.partial_reason]
        # A month has one of these exceptions at most, so only a whole month can be without usage.
        if empty and len(partial) < len(self.months):
            found.append(CounterException(3030))
        missing = [start for start in months_between(request.first, request.asked_last) if start not in self._ready]
        gone = {start for start in missing if self._is_gone(start)}
        if waiting := [start for start in missing if start not in gone]:
            found.append(CounterException(3031, f"Usage for {_spans(waiting)} is not published yet"))
        if gone:
            found.append(CounterException(3032, f"Usage is available from {self._ready[0]:%Y-%m}"))
        if partial:
            lost = (f"{month}: {LOSS_FOR_PARTNERS if request.partner else month.partial_reason}" for month in partial)
            found.append(CounterException(3040, ", ".join(lost)))
        return found

    def _is_gone(self, start: dt.date) -> bool:
        """An early month that has logs may still be published."""
        return bool(self._ready) and start < self._ready[0] and start not in self._known


def _spans(months: list[dt.date]) -> str:
    """Such as: 2025-01 to 2025-03, 2025-06."""
    runs = [list(run) for _, run in groupby(enumerate(months), lambda pair: add_months(pair[1], -pair[0]))]
    return ", ".join(f"{run[0][1]:%Y-%m}" + (f" to {run[-1][1]:%Y-%m}" if len(run) > 1 else "") for run in runs)
