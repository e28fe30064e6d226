"""The files in which days keep their counts and findings."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ingest.counting import staleness
from ingest.duck import literal, literals
from ingest.models import Day
from reports.core import storage
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Month

# Each file with the dates to take from it. It holds a whole batch, of which some days may have been counted again.
Files = dict[str, list[str]]
# Gives the files of earlier releases the columns that they lack.
_LATER_COLUMNS = "UNION ALL BY NAME (SELECT NULL::INTEGER AS subdivision WHERE false)"


class BeingRebuilt(UserError):
    """A month's working files cannot be used, and a job will make them anew."""


def of(days: Iterable[Day], field: str) -> Files:
    files = defaultdict(list)
    for day in days:
        if name := getattr(day, field):
            files[name].append(day.date.isoformat())
    return dict(files)


def without(files: Files, others: Files) -> Files:
    left = {name: [day for day in days if day not in others.get(name, ())] for name, days in files.items()}
    return {name: days for name, days in left.items() if days}


def scans(folder: Path, files: Files, columns: str = "*") -> list[str]:
    return [
        f"SELECT {columns} FROM (FROM read_parquet({literal(storage.local_path(name, folder))}) {_LATER_COLUMNS}) "
        f"WHERE day IN ({literals(days)})"
        for name, days in files.items()
    ]


def union(queries: Iterable[str]) -> str:
    return f"({' UNION ALL '.join(queries)})"


def require(month: Month, folder: Path, names: Iterable[str]) -> None:
    """Raises BeingRebuilt unless all of these can be trusted, and has the month's days in the others counted again."""
    if not (unusable := {name for name in names if not storage.is_trusted(name, folder)}):
        return
    days = month.platform.days.filter(date__range=(month.start, last_day(month.start)))
    # A stale day is left as it is, or one that cannot be counted would start job after job.
    dates = [
        day.date for day in days if day.counted == day.revision and {day.counts_file, day.findings_file} & unusable
    ]
    if dates:
        # If its figures change, it is for the reason that is pending already.
        staleness.mark_days(month.platform, dates, next(iter(month.pending_reasons), "The month was counted again."))
    raise BeingRebuilt(f"The stored counts of {month} are being made anew from its logs. Try again when that is done.")


def require_all(month: Month) -> None:
    with storage.scratch() as folder:
        require(month, folder, month.version.counts if month.version else ())
