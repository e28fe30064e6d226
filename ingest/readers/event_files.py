"""Reads Parquet files of events that are on this disk."""

from collections.abc import Sequence
from pathlib import Path

from ingest import duck, events


def scan_files(db: duck.Connection, paths: Sequence[Path]) -> tuple[str, set[str]]:
    """A subquery with all of `events.COLUMNS` and `part`, a file's index. Also the columns that some file has."""
    source = f"read_parquet([{duck.literals(paths)}], union_by_name = true, hive_partitioning = false)"
    present = {row[0] for row in db.execute(f"DESCRIBE FROM {source}").fetchall()} if paths else set()
    columns = ", ".join(
        f"{name if name in present else 'NULL'}::{kind} AS {name}" for name, kind in events.COLUMNS.items()
    )
    if not paths:
        return f"(SELECT 0::BIGINT AS part, {columns} WHERE false)", present
    return f"(SELECT file_index::BIGINT AS part, {columns} FROM {source})", present
