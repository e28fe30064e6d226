"""Copies rows of stored usage from DuckDB into Django's database, as fast as each database takes them."""

import itertools
from collections.abc import Iterator

from django.db import connection, transaction

from ingest import duck
from reports.models import Usage, Version

# One large transaction would lock SQLite for everyone.
_CHUNK = 40_000
_ROWS_A_STATEMENT = 200
_TEXT = "country"
# The order of the index, which then only grows at its end.
_ORDER = "ORDER BY audience_id NULLS FIRST, title_id NULLS FIRST, item_id NULLS FIRST"


def insert(db: duck.Connection, table: str, version: Version) -> None:
    """`table`, which may be a subquery, has all of Usage's columns but its id."""
    columns = [name for name, *_ in db.execute(f"DESCRIBE FROM {table}").fetchall()]
    write = _copy if connection.vendor == "postgresql" else _insert_packed
    with connection.cursor(), connection.wrap_database_errors:
        write(db, table, columns, version)


def _chunks(db: duck.Connection, version: Version) -> Iterator[list[tuple[object, ...]]]:
    while rows := db.fetchmany(_CHUNK):
        version.save(force_update=True)  # Shows that it is still being written.
        yield rows


def _target(columns: list[str]) -> str:
    return f"{Usage._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns))})"


def _copy(db: duck.Connection, table: str, columns: list[str], version: Version) -> None:
    values = ", ".join(f"{name}::VARCHAR" if name != _TEXT else f"""'"' || {name} || '"'""" for name in columns)
    db.execute(f"SELECT array_to_string([coalesce(value, '') FOR value IN [{values}]], ',') FROM {table} {_ORDER}")
    for rows in _chunks(db, version):
        with connection.connection.cursor().copy(f"COPY {_target(columns)} FROM STDIN (FORMAT csv)") as copy:
            copy.write("".join(f"{row}\n" for (row,) in rows))


def _insert_packed(db: duck.Connection, table: str, columns: list[str], version: Version) -> None:
    """Handing a value over costs more than storing it. So a row's numbers travel as the bits of a few integers."""
    numbers = [name for name in columns if name != _TEXT]
    words, unpacked = _packing(db, table, numbers)
    db.execute(f"SELECT {_TEXT}, {', '.join(words)} FROM {table} {_ORDER}")
    start = f"INSERT INTO {_target([_TEXT, *numbers])} SELECT column1, {', '.join(unpacked)} FROM"
    row = f"(?{', ?' * len(words)})"
    for rows in _chunks(db, version):
        with transaction.atomic():
            for first in range(0, len(rows), _ROWS_A_STATEMENT):
                some = rows[first : first + _ROWS_A_STATEMENT]
                statement = f"{start} (VALUES {', '.join([row] * len(some))})"
                connection.connection.execute(statement, list(itertools.chain.from_iterable(some)))


def _packing(db: duck.Connection, table: str, numbers: list[str]) -> tuple[list[str], list[str]]:
    """DuckDB's expression for each integer, and SQLite's for each column. A column's bits are 0 for NULL."""
    spans = ", ".join(f"[min({name})::BIGINT, max({name})::BIGINT, count(*) - count({name})]" for name in numbers)
    words, unpacked, used = ["0"], [], 0
    for name, (least, most, nulls) in zip(
        numbers, db.execute(f"SELECT {spans} FROM {table}").fetchall()[0], strict=True
    ):
        if least is None or (least == most and not nulls):
            unpacked.append(duck.literal(None) if least is None else str(least))
            continue
        width = (most - least + 1).bit_length()
        if used + width > 63:
            words.append("0")
            used = 0
        words[-1] += f" + (coalesce({name}::BIGINT - {least - 1}, 0) << {used})"
        bits = f"(column{len(words) + 1} >> {used} & {2**width - 1})"
        unpacked.append(f"{f'nullif({bits}, 0)' if nulls else bits} + {least - 1}")
        used += width
    return words, unpacked
