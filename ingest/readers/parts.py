"""Reads the Parquet files that hold a log's events."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

from ingest import duck, events
from ingest.models import Log, Part
from ingest.readers import rebuilding
from ingest.readers.event_files import scan_files
from reports.core.errors import UserError


def scan(db: duck.Connection, parts: Sequence[Part], folder: Path) -> tuple[str, set[str]]:
    """A subquery over stored parts: see `scan_files`."""
    for part in parts:
        if part.format_version > events.FORMAT_VERSION:
            raise UserError(f"The events of {part.log} were stored by a newer version of Counterweb. Upgrade it.")
    return scan_files(db, [rebuilding.local_path(part, folder) for part in parts])


def midnight(day: dt.date, timezone: str) -> dt.datetime:
    """When a day starts, in UTC."""
    return dt.datetime.combine(day, dt.time(), ZoneInfo(timezone)).astimezone(dt.UTC)


def days_touched(log: Log) -> set[dt.date]:
    """Its days, and those before them whose last clicks its first lines could make double clicks."""
    window = dt.timedelta(seconds=events.DOUBLE_CLICK_SECONDS)
    starts = list(log.parts.filter(days__isnull=False).values_list("days__day", "days__first_time"))
    before = {day - dt.timedelta(days=1) for day, first in starts if first <= midnight(day, log.timezone) + window}
    return {day for day, _ in starts} | set(log.platform.days.filter(date__in=before).values_list("date", flat=True))
