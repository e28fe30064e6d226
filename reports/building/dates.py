"""The reporting period."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress

from reports.building.request import RequestError
from reports.core.periods import add_months, last_day
from reports.models import Platform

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
