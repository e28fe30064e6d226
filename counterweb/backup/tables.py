"""A table as lines of JSON, each a list of rows. Values stay as stored, so what is encrypted stays so."""

import base64
import datetime as dt
import json
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.models import Model, QuerySet

_ROWS_A_LINE = 2000
_NOT_IN_POSTGRESQL = re.compile("[\0\ud800-\udfff]")
_MAY_HOLD_THOSE = re.compile(rb"\\u(?:0000|d[89a-f])")


def columns_of(model: type[Model]) -> list[str]:
    return [str(field.column) for field in model._meta.concrete_fields]


@contextmanager
def snapshot() -> Iterator[None]:
    """All queries see the database of one moment, and no writer waits."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
            try:
                yield
            finally:
                connection.rollback()


def dump(table: str, columns: list[str], only: QuerySet[Any] | None = None) -> Iterator[bytes]:
    ids, parameters = only.values("pk").query.sql_with_params() if only is not None else ("", ())
    with connection.chunked_cursor() as cursor:
        chosen = f"WHERE id IN ({ids})" if ids else ""
        cursor.execute(f"SELECT {_quoted(columns)} FROM {_quoted([table])} {chosen} ORDER BY 1", parameters)
        while rows := cursor.fetchmany(_ROWS_A_LINE):
            yield json.dumps(rows, default=_as_text, separators=(",", ":")).encode() + b"\n"


def load(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    table = _quoted([model._meta.db_table])
    kinds = {field.column: field.get_internal_type() for field in model._meta.concrete_fields}
    binary = [place for place, column in enumerate(columns) if kinds[column] == "BinaryField"]
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
        if connection.vendor != "postgresql":
            insert = f"INSERT INTO {table} ({_quoted(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
            for line in lines:
                cursor.executemany(insert, _rows(line, binary))
            return
        holds_json = [kinds[column] == "JSONField" for column in columns]
        with connection.wrap_database_errors, cursor.copy(f"COPY {table} ({_quoted(columns)}) FROM STDIN") as copy:
            for line in lines:
                doubtful = _MAY_HOLD_THOSE.search(line)
                for row in _rows(line, binary):
                    copy.write_row(list(map(_for_postgresql, row, holds_json)) if doubtful else row)


def _rows(line: bytes, binary: list[int]) -> list[list[Any]]:
    rows = json.loads(line)
    for place in binary:
        for row in rows:
            row[place] = None if row[place] is None else base64.b64decode(row[place])
    return rows


def _quoted(names: list[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _as_text(value: Any) -> str:
    """As Django stores it in SQLite. PostgreSQL reads the same text. Bytes are decoded by `load`."""
    if isinstance(value, dt.datetime):
        return str(value.astimezone(dt.UTC).replace(tzinfo=None) if value.tzinfo else value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, uuid.UUID):
        return value.hex
    if isinstance(value, dt.date | dt.time | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}")


def _for_postgresql(value: Any, is_json: bool = False) -> Any:
    """SQLite holds NUL and halves of characters, as in a sample of a broken line. PostgreSQL refuses them."""
    if is_json and value is not None:
        return json.dumps(_for_postgresql(json.loads(value)))
    if isinstance(value, dict):
        return {_for_postgresql(key): _for_postgresql(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_for_postgresql(each) for each in value]
    return _NOT_IN_POSTGRESQL.sub("\N{REPLACEMENT CHARACTER}", value) if isinstance(value, str) else value
