"""A private copy of the database's smaller tables, in which a change can be tried without storing or locking anything.

Both databases look for a name among the connection's temporary tables first. So inside the block, all code that uses
this thread's connection reads and writes the copies.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import InterfaceError, connection, transaction
from django.db.backends.utils import CursorWrapper

from ingest.changes import tables
from ingest.models import Day, DayIndex, Part, PartDay
from ingest.models.review import Change, ChangedRows, PlatformChange, Removal
from ingest.models.setup import SetupRevision
from reports.core import files_in_use, jobs
from reports.models import Credential, Month, Usage, Version
from reports.models.imports import ImportedUsage
from reports.models.jobs import Lease
from reports.models.usage import ReplacedRow

_REFERENCE = re.compile(r' REFERENCES "\w+" \("\w+"\) DEFERRABLE INITIALLY DEFERRED')
# Every other table has an empty copy, which takes what is written to it.
_FILLED = (
    *tables.SET_UP, Credential, SetupRevision, Month, Version, Day, DayIndex, Part, PartDay, Change, PlatformChange,
    Removal,
)  # fmt: skip
_ONLY_READ = (Usage, ImportedUsage, ReplacedRow, ChangedRows)
_is_open = ContextVar("sandbox", default=False)


def is_open() -> bool:
    return _is_open.get()


@contextmanager
def sandbox() -> Iterator[None]:
    connection.ensure_connection()
    own = connection.connection

    def guard(execute: Callable[..., Any], *arguments: Any) -> Any:
        if connection.connection is not own:  # A new connection would write to the real tables.
            raise InterfaceError("The connection to the database was lost.")
        return execute(*arguments)

    models = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    models = [model for model in models if model not in _ONLY_READ]
    copy = _copy_on_postgresql if connection.vendor == "postgresql" else _copy_on_sqlite
    with _without_write_lock():
        with transaction.atomic(), connection.cursor() as cursor:
            for model in models:
                copy(cursor, model)
        token = _is_open.set(True)
        try:
            with jobs.foreground(), connection.execute_wrapper(guard), _storage_unchanged():
                yield
        finally:
            _is_open.reset(token)
            if connection.connection is own and not connection.needs_rollback:
                _drop(models)


@contextmanager
def _storage_unchanged() -> Iterator[None]:
    Lease.objects.create(owner="sandbox")  # While there is one, no stored file is deleted.
    before = files_in_use.needed()
    yield
    for name in files_in_use.needed() - before:
        default_storage.delete(name)


@contextmanager
def _without_write_lock() -> Iterator[None]:
    """Our SQLite transactions start by locking the real database."""
    database: Any = connection
    mode, database.transaction_mode = getattr(database, "transaction_mode", None), None
    try:
        yield
    finally:
        database.transaction_mode = mode


def _copy_on_sqlite(cursor: CursorWrapper, model: tables.Table) -> None:
    name = model._meta.db_table
    cursor.execute("SELECT sql FROM main.sqlite_master WHERE tbl_name = %s AND sql NOTNULL ORDER BY type DESC", [name])
    table, *indexes = (sql for (sql,) in cursor.fetchall())
    cursor.execute(_REFERENCE.sub("", table).replace("CREATE TABLE", "CREATE TEMP TABLE", 1))
    if model in _FILLED:
        cursor.execute(f"INSERT INTO temp.{name} SELECT * FROM main.{name}")
        for index in indexes:
            cursor.execute(index.replace("INDEX ", "INDEX temp.", 1))


def _copy_on_postgresql(cursor: CursorWrapper, model: tables.Table) -> None:
    name = model._meta.db_table
    cursor.execute("SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = %s::regclass", [name])
    real = f"{cursor.fetchone()[0]}.{name}"
    cursor.execute(f"CREATE TEMP TABLE {name} (LIKE {real} INCLUDING ALL)")
    if model in _FILLED:
        cursor.execute(f"INSERT INTO pg_temp.{name} SELECT * FROM {real}")
        if model._meta.auto_field:
            cursor.execute(f"SELECT setval(pg_get_serial_sequence('pg_temp.{name}', 'id'), max(id)) FROM {real}")
        cursor.execute(f"ANALYZE pg_temp.{name}")


def _drop(models: list[tables.Table]) -> None:
    schema = "pg_temp" if connection.vendor == "postgresql" else "temp"
    try:
        with connection.cursor() as cursor:
            for model in models:
                cursor.execute(f"DROP TABLE {schema}.{model._meta.db_table}")
    except BaseException:
        connection.close()  # A copy that stayed would swallow later writes.
        raise
