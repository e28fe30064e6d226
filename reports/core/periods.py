"""Months, each held as the date of its first day."""

import datetime as dt
import itertools
import re
from collections.abc import Iterable

from reports.core.errors import UserError

YEARS = range(1900, 3000)


def parse_month(text: str) -> dt.date:
    match = re.fullmatch(r"([12]\d{3})-(0[1-9]|1[0-2])", text.strip(), re.ASCII)
    if not match:
        raise UserError(f"{text!r} is not a month. Write it as yyyy-mm, such as 2025-01.")
    return dt.date(int(match[1]), int(match[2]), 1)


def add_months(month: dt.date, count: int) -> dt.date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return dt.date(year, index + 1, 1)


def last_day(month: dt.date) -> dt.date:
    return add_months(month, 1) - dt.timedelta(days=1)


def months_between(first: dt.date, last: dt.date) -> list[dt.date]:
    """Every month from that of `first` to that of `last`, both included."""
    return [add_months(first, n) for n in range((last.year - first.year) * 12 + last.month - first.month + 1)]


def days_of(month: dt.date) -> list[dt.date]:
    return [month.replace(day=day) for day in range(1, last_day(month).day + 1)]


def year_holding(month: dt.date, first_month: int) -> int:
    """A fiscal year has the number of the calendar year in which it ends."""
    return add_months(month, (13 - first_month) % 12).year


def year_name(number: int, first_month: int) -> str:
    """2025, or for a fiscal year 2024/25."""
    return str(number) if first_month == 1 else f"{number - 1}/{number % 100:02}"


def runs_of_days(days: Iterable[dt.date]) -> list[tuple[dt.date, dt.date]]:
    """The first and last day of each unbroken run."""
    groups = itertools.groupby(enumerate(sorted(days)), lambda pair: pair[1].toordinal() - pair[0])
    runs = [[day for _, day in group] for _, group in groups]
    return [(run[0], run[-1]) for run in runs]


def spans_of_days(days: Iterable[dt.date]) -> str:
    """Such as: 2025-01-03 to 2025-01-04, 2025-01-06."""
    return ", ".join(f"{first} to {last}" if first < last else str(first) for first, last in runs_of_days(days))


def spans_of_months(months: Iterable[dt.date]) -> str:
    """Such as: 2025-01 to 2025-03, 2025-06."""
    groups = itertools.groupby(enumerate(sorted(months)), lambda pair: add_months(pair[1], -pair[0]))
    runs = [[month for _, month in group] for _, group in groups]
    return ", ".join(f"{run[0]:%Y-%m}" + (f" to {run[-1]:%Y-%m}" if len(run) > 1 else "") for run in runs)


def timestamp(moment: dt.datetime) -> str:
    """As COUNTER writes a time: in UTC, to the second."""
    return f"{moment.astimezone(dt.UTC):%Y-%m-%dT%H:%M:%SZ}"
