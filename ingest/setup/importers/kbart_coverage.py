"""What a KBART row says is free: its coverage, and the moving walls within it."""

import calendar
import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

from ingest.setup.importers import values
from ingest.setup.records import Record
from reports.core.errors import Doubt, UserError, shown
from reports.core.tables import Row, Table
from reports.core.tables.dates import parse_time

COLUMNS = ("date_first_issue_online", "date_last_issue_online", "embargo_info", "access_type")
_IS_FREE = {"f": True, "free": True, "oa": True, "p": False, "paid": False}
_WALL = r"([PR])(\d{1,4})([DMY])"


class Coverage(NamedTuple):
    free: bool
    first: dt.date = dt.date.min
    last: dt.date = dt.date.max
    free_after: str = ""  # The wall P1Y is "1Y": all but the current calendar year.
    free_for: str = ""  # The wall R1Y is "1Y": only the current calendar year.


def read_coverage(record: Record, row: Row, table: Table) -> list[Coverage]:
    """Nothing if the row does not say whether it is free."""
    first, last, embargo, stated = (row.cells.get(name, "") for name in COLUMNS)
    free = _IS_FREE.get(stated.lower())
    if free is None:
        if stated:
            record.warn("access_type", f"{shown(stated)} is neither F nor P, and is left out")
        return []
    walls = {kind: f"{int(length)}{unit}" for kind, length, unit in re.findall(rf"\b{_WALL}\b", embargo.upper(), re.A)}
    if free and embargo and not walls:
        record.warn("embargo_info", f"{shown(embargo)} is no moving wall such as P1Y or R6M, and is left out")
    days = {}
    for name, column, text in (("first", COLUMNS[0], first), ("last", COLUMNS[1], last)):
        try:
            span = _days(text, column, table)
        except UserError as error:
            span = _whole_year(year_of(text))
            if free:
                outcome = "Only its year is used" if span else "It is left out"
                record.warn(column, f"{str(error).removesuffix('.')}. {outcome}")
        if span:
            days[name] = span[name == "last"]
    return [Coverage(free, **days, free_after=walls.get("P", ""), free_for=walls.get("R", ""))]


def _days(text: str, column: str, table: Table) -> tuple[dt.date, dt.date] | None:
    """The first and the last day of a date that may be only a year or a month."""
    if month := re.fullmatch(r"([12]\d{3})[-/](0?[1-9]|1[0-2])", text, re.ASCII):
        start = dt.date(int(month[1]), int(month[2]), 1)
        return start, start.replace(day=calendar.monthrange(start.year, start.month)[1])
    if re.fullmatch(r"(?:\d{4}(?:\.0)?)?", text):
        return _whole_year(year_of(text))
    day = table.date(text, column)
    return day, day


def _whole_year(year: int | None) -> tuple[dt.date, dt.date] | None:
    return (dt.date(year, 1, 1), dt.date(year, 12, 31)) if year else None


def year_of(text: str) -> int | None:
    if match := re.search(r"(?<![\d.,])[12]\d{3}(?!\d)", text, re.ASCII):
        return int(match[0])
    with suppress(UserError, Doubt):
        return values.year(text) if text else None
    with suppress(UserError):
        return parse_time(text, lambda: "dmy").year  # Either order of day and month gives the same year.
    return None
