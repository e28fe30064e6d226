"""Stores a month's figures as a version, and reads them back."""

from pathlib import Path
from typing import Any

from django.utils import timezone
from duckdb import DuckDBPyRelation

from ingest import duck
from ingest.duck import literal
from ingest.months.usage_rows import write_usage
from reports.core import storage
from reports.models import Month, Version


def figures(db: duck.Connection, folder: Path, version: Version) -> DuckDBPyRelation:
    """All of a version's figures by item: `usage_rows.KEYS`, then each metric. The World is audience 0."""
    return db.sql(f"FROM read_parquet({literal(storage.local_path(version.file, folder))})")


def ask(version: Version, columns: str, condition: str = "true") -> list[tuple[Any, ...]]:
    """The result of one query on a version's `figures`."""
    with storage.scratch() as folder, duck.connect(folder) as db:
        figures(db, folder, version).create_view("figures")
        return db.execute(f"SELECT {columns} FROM figures WHERE {condition}").fetchall()


def write(db: duck.Connection, folder: Path, month: Month) -> Version:
    """From the table `month_usage`."""
    path = folder / "usage.parquet"
    db.execute(f"COPY month_usage TO {literal(path)}")
    version = month.versions.create(file=storage.keep(path, "usage"))
    write_usage(db, version)
    return version


def switch(month: Month, version: Version | None) -> None:
    """Point a locked month, which the caller then saves, at a version. Readers may finish with the one before."""
    Version.objects.filter(pk=month.version_id or 0).update(touched_at=timezone.now())
    month.version = version
