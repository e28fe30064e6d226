"""Counts a month from its stored events without storing anything, to compare it with stored figures."""

from pathlib import Path

from duckdb import DuckDBPyRelation

from ingest import duck
from ingest.counting import batches, count_days
from ingest.duck import literal, literals
from ingest.months import effects, usage_rows, versions
from reports.core.periods import last_day
from reports.models import Month, Version


def count(month: Month, folder: Path) -> list[Path]:
    """Parquet files in the columns of stored usage, whose rows add up."""
    platform, paths = month.platform, []
    days = platform.days.filter(date__range=(month.start, last_day(month.start))).values_list("date", flat=True)
    for number, batch in enumerate(batches(platform, days)):
        paths.append(folder / f"counts-{month.pk}-{number}.parquet")
        with count_days(platform, batch) as counting:
            counting.db.execute(f"COPY (FROM counts) TO {literal(paths[-1])}")
    return paths


def figures(db: duck.Connection, counts: list[Path]) -> DuckDBPyRelation:
    return usage_rows.add_up(db, f"read_parquet([{literals(counts)}])")


def difference(db: duck.Connection, folder: Path, version: Version | None, counts: list[Path]) -> DuckDBPyRelation:
    """The rows in which a count differs from a version."""
    return effects.difference(versions.figures(db, folder, version) if version else None, figures(db, counts))


def differs(folder: Path, version: Version | None, counts: list[Path]) -> bool:
    with duck.connect(folder) as db:
        return bool(counts and difference(db, folder, version, counts).limit(1).fetchall())
