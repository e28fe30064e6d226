"""Moves a month's usage between DuckDB and Django's database, at each level of detail."""

import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.db import connection
from duckdb import DuckDBPyRelation

from ingest import duck
from ingest.months.inserting import insert
from reports.counter.vocabulary import METRICS
from reports.models import Version
from reports.models.usage import LEVELS

KEYS = (
    "audience_id", "title_id", "item_id", "release", "component_id", "database_id", "data_type", "item_type", "yop",
    "access_type", "r5_access_type", "section_type", "access_method", "attributed", "country", "subdivision",
)  # fmt: skip
FIGURES = [metric.lower() for metric in METRICS]
COLUMNS = ", ".join((*KEYS, *FIGURES))
SUMS = ", ".join(f"sum({metric})::INTEGER AS {metric}" for metric in FIGURES)
NOT_ZERO = " OR ".join(f"{metric} <> 0" for metric in FIGURES)
STORED = ("id", "version_id", "level", *KEYS, *FIGURES)
_TYPES = dict.fromkeys(STORED, "BIGINT") | dict.fromkeys(FIGURES, "INTEGER")
_TYPES |= {"attributed": "BOOLEAN", "country": "VARCHAR"}

# An institution with fewer rows a month is quick to add up from its items.
ROLL_UP_FROM = 5_000
# More rows are added up in slices, which spares the scratch disk. Each slice reads all of them again.
ROWS_A_SLICE, _MOST_SLICES = 5_000_000, 8
_WITHOUT_ITEMS = {"item_id": "CASE WHEN title_id IS NULL THEN item_id END::INTEGER"}
_WITHOUT_ITEMS |= dict.fromkeys(("component_id", "item_type", "subdivision"), "NULL::INTEGER")
_WITHOUT_TITLES = _WITHOUT_ITEMS | dict.fromkeys(("title_id", "item_id", "yop", "section_type"), "NULL::INTEGER")
# With their countries, The World's titles would have nearly as many rows as its items.
_COARSER = {"item": {}, "title": _WITHOUT_ITEMS | {"country": "''"}, "summary": _WITHOUT_TITLES}


def add_up(db: duck.Connection, rows: str, condition: str = "true") -> DuckDBPyRelation:
    """A new table of `COLUMNS`, with one row for each combination of keys whose sums meet the condition."""
    _add_up(db, rows, table := f"added_{uuid.uuid4().hex}", condition)
    return db.table(table)


def _add_up(db: duck.Connection, rows: str, table: str, condition: str = "true") -> str:
    """Returns `SUMS` for the table. Most platforms lack most metrics, and adding zeros would double the time."""
    maxima = ", ".join(f"max(abs({metric}))" for metric in FIGURES)
    [(count, *most)] = db.execute(f"SELECT count(*), {maxima} FROM {rows}").fetchall()
    added = ", ".join(
        f"sum({name})::INTEGER AS {name}" if top else f"0 AS {name}" for name, top in zip(FIGURES, most, strict=True)
    )
    slices = min(count // ROWS_A_SLICE + 1, _MOST_SLICES)
    for number in range(slices):
        into = f"INSERT INTO {table}" if number else f"CREATE TABLE {table} AS"
        own = f"hash(audience_id::BIGINT, item_id::BIGINT) % {slices} = {number}" if slices > 1 else "true"
        sums = f"SELECT {', '.join(KEYS)}, {added} FROM {rows} WHERE {own} GROUP BY ALL"
        db.execute(f"{into} FROM ({sums}) WHERE {condition}")
    return added


def write_whole(db: duck.Connection, rows: str, version: Version) -> None:
    """Add up rows with `COLUMNS`, and give all of them to the version."""
    added = _add_up(db, rows, "month_usage")
    large = f"SELECT audience_id FROM month_usage WHERE audience_id > 0 GROUP BY ALL HAVING count(*) >= {ROLL_UP_FROM}"
    version.rolled_up = sorted(audience for (audience,) in db.execute(large).fetchall())
    version.layers = []
    db.execute(f"CREATE VIEW item_rows AS SELECT {LEVELS.index('item')} AS level, * FROM month_usage")
    coarser = [
        f"CREATE TABLE {level}_rows AS {at_level(level, 'month_usage', version.rolled_up, added)}"
        for level in ("title", "summary")
    ]
    with duck.beside(db, *coarser):
        write(db, "item_rows", version)
    write(db, "title_rows", version)
    write(db, "summary_rows", version)


def write(db: duck.Connection, table: str, version: Version) -> None:
    """`table` has a `level` and `COLUMNS`."""
    columns = f"{version.pk} AS version_id, * REPLACE (nullif(audience_id, 0) AS audience_id)"
    insert(db, f"(SELECT {columns} FROM {table})", version)


def at_level(level: str, rows: str, rolled_up: list[int], added: str = SUMS) -> str:
    """A query that adds rows by item up to those of a level."""
    replaced = _COARSER[level]
    keys = ", ".join(f"{replaced[key]} AS {key}" if key in replaced else key for key in KEYS)
    wanted = f"audience_id IN ({', '.join(map(str, [0, *rolled_up]))})" if level == "title" else "true"
    return f"""SELECT {LEVELS.index(level)} AS level, {", ".join(KEYS)}, {added}
        FROM (SELECT {keys}, {", ".join(FIGURES)} FROM {rows} WHERE {wanted}) GROUP BY ALL"""


def read(db: duck.Connection, folder: Path, table: str, queries: Iterable[tuple[str, Any]]) -> None:
    """Make a table of what Django's database gives for queries that select `STORED`, each with its parameters."""

    def rows() -> Iterable[Any]:
        for query in queries:
            with connection.chunked_cursor() as cursor:
                cursor.execute(*query)
                while chunk := cursor.fetchmany(10_000):
                    yield from chunk

    duck.create_table(db, folder, table, _TYPES, rows())
    db.execute(f"UPDATE {table} SET audience_id = coalesce(audience_id, 0), country = coalesce(country, '')")
