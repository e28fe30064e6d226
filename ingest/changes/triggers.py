"""Has the database note each write to the recorded tables, so that bulk writes and plain SQL are noted too."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, connections
from django.db.models import JSONField

from ingest.changes import tables

ADDED, UPDATED, DELETED = "+", "~", "-"
_NOTES = "counterweb_writes"
_POSTGRESQL_FUNCTION = f"""
CREATE OR REPLACE FUNCTION counterweb_note_write() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO pg_temp.{_NOTES} (name, row_id, kind, data) VALUES (
        TG_TABLE_NAME,
        coalesce(OLD.id, NEW.id),
        CASE TG_OP WHEN 'INSERT' THEN '{ADDED}' WHEN 'UPDATE' THEN '{UPDATED}' ELSE '{DELETED}' END,
        CASE TG_OP WHEN 'DELETE' THEN to_jsonb(OLD)::text WHEN 'UPDATE' THEN (
            SELECT jsonb_object_agg(key, jsonb_build_array(was.value, now.value))::text
            FROM jsonb_each(to_jsonb(OLD)) AS was JOIN jsonb_each(to_jsonb(NEW)) AS now USING (key)
            WHERE was.value <> now.value
        ) END
    );
    RETURN NULL;
END $$"""


def install(using: str) -> None:
    """After migrating. On PostgreSQL the triggers stay, since making one locks its table. They sleep until asked."""
    database = connections[using]
    if database.vendor != "postgresql":
        return
    with database.cursor() as cursor:
        cursor.execute(_POSTGRESQL_FUNCTION)
        cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'counterweb_note_write'")
        done = {name for (name,) in cursor.fetchall()}
        for name in set(tables.recorded()).intersection(database.introspection.table_names(cursor)) - done:
            cursor.execute(
                f"""CREATE TRIGGER counterweb_note_write AFTER INSERT OR UPDATE OR DELETE ON {name} FOR EACH ROW
                WHEN (current_setting('counterweb.noting', true) = 'on') EXECUTE FUNCTION counterweb_note_write()"""
            )


@contextmanager
def noting() -> Iterator[None]:
    """Inside a transaction, whose rollback also ends the noting. Afterwards `writes` gives what was noted."""
    if connection.vendor == "postgresql":
        number, start = "BIGSERIAL", ["SET LOCAL counterweb.noting = 'on'"]
        stop = ["SET LOCAL counterweb.noting = 'off'"]
    else:
        triggers = dict(each for model in tables.recorded().values() for each in _sqlite_triggers(model))
        number, start = "INTEGER PRIMARY KEY", [f"CREATE TEMP TRIGGER {name} {sql}" for name, sql in triggers.items()]
        stop = [f"DROP TRIGGER temp.{name}" for name in triggers]
    columns = f"number {number}, name TEXT, row_id BIGINT, kind TEXT, data TEXT"
    _execute(f"CREATE TEMP TABLE IF NOT EXISTS {_NOTES} ({columns})", *start)
    yield
    if not connection.needs_rollback:
        _execute(*stop)


def _sqlite_triggers(model: tables.Table) -> Iterator[tuple[str, str]]:
    name, columns = model._meta.db_table, tables.columns(model)

    def value(row: str, column: str) -> str:
        return f'json({row}."{column}")' if isinstance(columns[column], JSONField) else f'{row}."{column}"'

    whole = ", ".join(f"'{column}', {value('OLD', column)}" for column in columns)
    differing = " || ".join(
        f"""CASE WHEN OLD."{column}" IS NEW."{column}" THEN ''
        ELSE '"{column}":' || json_array({value("OLD", column)}, {value("NEW", column)}) || ',' END"""
        for column in columns
    )
    for event, values in {
        "INSERT": f"NEW.id, '{ADDED}', NULL",
        "UPDATE": f"OLD.id, '{UPDATED}', '{{' || rtrim({differing}, ',') || '}}'",
        "DELETE": f"OLD.id, '{DELETED}', json_object({whole})",
    }.items():
        note = f"INSERT INTO {_NOTES} (name, row_id, kind, data) VALUES ('{name}', {values})"
        yield f"note_{event}_{name}", f"AFTER {event} ON main.{name} BEGIN {note}; END"


def written_tables() -> list[tables.Table]:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT DISTINCT name FROM {_NOTES}")
        names = {name for (name,) in cursor.fetchall()}
    return [model for name, model in tables.recorded().items() if name in names]


def writes(model: tables.Table) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """By row and then in their order: the id, the kind, and a deleted row's values or an update's (old, new) pairs."""
    query = f"SELECT row_id, kind, data FROM {_NOTES} WHERE name = %s ORDER BY row_id, number"
    with connection.chunked_cursor() as cursor:
        cursor.execute(query, [model._meta.db_table])
        while rows := cursor.fetchmany(10_000):
            yield from ((pk, kind, json.loads(data) if data else {}) for pk, kind, data in rows)


def forget() -> None:
    _execute(f"{'TRUNCATE' if connection.vendor == 'postgresql' else 'DELETE FROM'} {_NOTES}")


def _execute(*statements: str) -> None:
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
