"""Adds a month's days up into a version, to which nothing points yet."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from ingest import duck
from ingest.duck import literal, literals
from ingest.models import Day, Finding
from ingest.months import versions
from ingest.months.usage_rows import KEYS, sums
from reports.core import storage
from reports.models import Month, Version

_MOST_FINDINGS = 500
_MOST_AI_FINDINGS = 100_000


class AddedUp(NamedTuple):
    version: Version | None  # The month's own if no figure differs.
    changed: set[int]  # The audiences whose figures differ from those of the month's own version. The World is 0.
    findings: list[Finding]  # Not saved.


def add_up_month(month: Month, days: list[Day]) -> AddedUp:
    with storage.scratch() as folder, duck.connect(folder) as db:
        add_up(db, folder, days)
        findings = _findings(db, folder, days, month)
        changed = changed_audiences(db, folder, month.version)
        return AddedUp(versions.write(db, folder, month) if changed else month.version, changed, findings)


def add_up(db: duck.Connection, folder: Path, days: list[Day]) -> None:
    """Make the table `month_usage` from the days' stored counts."""
    counts = _of_days(folder, [(day.counts_file, day) for day in days])
    db.execute(f"CREATE TABLE month_usage AS SELECT {', '.join(KEYS)}, {sums(db, counts)} FROM {counts} GROUP BY ALL")


def changed_audiences(db: duck.Connection, folder: Path, version: Version | None) -> set[int]:
    """The audiences for which `month_usage` differs from a version. The World is 0."""
    rows = "month_usage"
    if version:
        old = versions.figures(db, folder, version).sql_query()
        rows = f"((FROM month_usage EXCEPT ({old})) UNION ALL (({old}) EXCEPT FROM month_usage))"
    return {audience for (audience,) in db.execute(f"SELECT DISTINCT audience_id FROM {rows}").fetchall()}


def _of_days(folder: Path, stored: list[tuple[str, Day]]) -> str:
    """A file holds a whole batch, of which some days may since have been counted again."""
    dates = defaultdict(list)
    for file, day in stored:
        if file:
            dates[file].append(day.date)
    scans = [
        f"FROM read_parquet({literal(storage.local_path(file, folder))}) WHERE day IN ({literals(wanted)})"
        for file, wanted in dates.items()
    ]
    return f"({' UNION ALL '.join(scans)})"


def _findings(db: duck.Connection, folder: Path, days: list[Day], month: Month) -> list[Finding]:
    found = _of_days(folder, [(day.findings_file, day) for day in days])
    rows = db.execute(
        f"""SELECT kind, name[:500], title, sum(lines) AS total FROM {found} GROUP BY kind, name, title
        QUALIFY row_number() OVER (PARTITION BY kind ORDER BY total DESC, name, title)
            <= if(kind LIKE 'ai%', {_MOST_AI_FINDINGS}, {_MOST_FINDINGS})"""
    ).fetchall()
    return [
        Finding(month=month, kind=kind, name=name.replace("\0", ""), title_id=title, lines=lines)
        for kind, name, title, lines in rows
    ]
