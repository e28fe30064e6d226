"""Writes a version's rows as a layer over those of an earlier version: only the rows that differ.

A layer holds whole figures, never differences, and hides the rows that they replace. So readers meet no zero or
negative row, and nothing below it changes.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.db import connection

from ingest import duck
from ingest.months import usage_rows
from ingest.months.day_files import union
from ingest.months.usage_rows import COLUMNS, FIGURES, KEYS, NOT_ZERO, STORED, SUMS
from reports.core.chunking import chunks
from reports.models import Usage, Version
from reports.models.usage import LEVELS, ReplacedRow

# A new layer takes in the one below, unless that is this many times as large. So there are never more than a few, and
# all but the first add up to a third of it at most.
RATIO = 4
_INDEXED = ("level", "audience_id", "title_id", "item_id")
_CHUNK = 5_000


def write(db: duck.Connection, folder: Path, base: Version, version: Version) -> bool:
    """From the table `difference`, which is `version` less `base`. False: write the whole month in its place."""
    by_level = union(usage_rows.at_level(level, "difference", base.rolled_up) for level in LEVELS)
    db.execute(f"CREATE TABLE changes AS FROM {by_level} WHERE {NOT_ZERO}")
    kept = _layers_to_keep(base, _count(db, "changes"))
    if not kept:
        return False
    merged = base.layer_ids[len(kept) :]
    _read_rows_to_move(db, folder, base, merged)
    both = union(f"SELECT level, {COLUMNS} FROM {table}" for table in ("moved", "changes"))
    added = f"SELECT level, {', '.join(KEYS)}, {SUMS} FROM {both} GROUP BY ALL"
    db.execute(f"CREATE TABLE layer AS FROM ({added}) WHERE {NOT_ZERO}")
    if _count(db, f"layer WHERE least({', '.join(FIGURES)}) < 0"):  # Somebody changed rows in the database.
        return False

    version.layers, version.rolled_up = [*kept, version.pk], base.rolled_up
    usage_rows.write(db, "layer", version)
    hidden = [pk for pk, layer in db.execute("SELECT id, version_id FROM moved").fetchall() if layer in kept]
    before = ReplacedRow.objects.filter(version__in=merged).values_list("usage", "usage__version")
    hidden += [pk for pk, layer in before if layer in kept]
    for pks in chunks(sorted(hidden), _CHUNK):
        ReplacedRow.objects.bulk_create(ReplacedRow(version=version, usage_id=pk) for pk in pks)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # Taking them for one row, it would go through them for each that is read.
            cursor.execute(f"ANALYZE {ReplacedRow._meta.db_table}")
    return True


def _count(db: duck.Connection, rows: str) -> int:
    return db.execute(f"SELECT count(*) FROM {rows}").fetchall()[0][0]


def _layers_to_keep(base: Version, size: int) -> list[int]:
    kept = list(base.layer_ids)
    while kept:
        most = RATIO * size + 1  # Counting further would cost what the month has, not what changed.
        below = max(model.objects.filter(version=kept[-1])[:most].count() for model in (Usage, ReplacedRow))
        if below == most:
            break
        kept.pop()
        size += below
    return kept


def _read_rows_to_move(db: duck.Connection, folder: Path, base: Version, merged: list[int]) -> None:
    """Make the table `moved`: the rows of `base` that change, and those of the layers that are taken in."""
    rows = Usage.objects.of_versions([base]).values_list(*STORED)
    kept, parameters = rows.exclude(version__in=merged).query.sql_with_params()
    usage_rows.read(db, folder, "near", ((sql, parameters) for sql in _at_changed_places(db, kept)))
    usage_rows.read(db, folder, "moved", [rows.filter(version__in=merged).query.sql_with_params()] if merged else [])
    same = " AND ".join(f"near.{key} IS NOT DISTINCT FROM changes.{key}" for key in ("level", *KEYS))
    db.execute(f"INSERT INTO moved SELECT near.* FROM near SEMI JOIN changes ON {same}")


def _at_changed_places(db: duck.Connection, rows: str) -> Iterator[str]:
    """Queries that narrow `rows` to what the index has under the keys of `changes`."""
    # No index serves a comparison that also takes NULL, so each pattern of NULLs gets queries of its own.
    patterns: dict[tuple[str, ...], list[list[Any]]] = defaultdict(list)
    places = "SELECT DISTINCT level, nullif(audience_id, 0), title_id, item_id FROM changes ORDER BY ALL"
    for place in db.execute(places).fetchall():
        given = {name: value for name, value in zip(_INDEXED, place, strict=True) if value is not None}
        patterns[tuple(given)].append(list(given.values()))
    for names, values in patterns.items():
        tests = [
            f"stored.{name} = place.column{names.index(name) + 1}" if name in names else f"stored.{name} IS NULL"
            for name in _INDEXED
        ]
        for some in chunks(values, _CHUNK):
            listed = ", ".join(f"({', '.join(map(str, each))})" for each in some)
            yield f"""SELECT stored.* FROM (VALUES {listed}) AS place CROSS JOIN ({rows}) AS stored
                WHERE {" AND ".join(tests)}"""
