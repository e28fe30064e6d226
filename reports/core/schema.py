"""Creates or migrates the database when a command starts."""

import importlib.util
import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from reports.core.errors import UserError

Migration = tuple[str, str]  # An app's label and the migration's name.
_OUR_APPS = ("ingest", "reports")
_LOCK_NUMBER = 0x636F756E746572  # Any number that is ours alone among PostgreSQL's advisory locks.


def ensure_schema() -> None:
    applied = applied_migrations()
    if from_newer_version(applied):
        raise UserError("The database was written by a newer version of Counterweb. Upgrade Counterweb to open it.")
    if known_migrations() - applied:
        with changing_schema():
            if not applied_migrations():  # Asked again, since another process may have been first.
                create_tables()
            migrate()


def create_tables() -> None:
    """Make today's tables in an empty database. Replaying every migration would take ten times as long."""
    with connection.schema_editor() as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
    note_as_migrated()


def note_as_migrated() -> None:
    recorder = MigrationRecorder(connection)
    recorder.ensure_schema()
    recorder.migration_qs.bulk_create(
        recorder.Migration(app=app, name=name) for app, name in sorted(known_migrations())
    )


def migrate() -> None:
    if known_migrations() - applied_migrations():
        check_keys(at_once=True)  # PostgreSQL alters no table whose checks an earlier migration left waiting.
        call_command("migrate", verbosity=0, skip_checks=True)
        check_keys(at_once=False)
    else:
        emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias)  # It adds the first rows.


def check_keys(*, at_once: bool) -> None:
    """When PostgreSQL checks foreign keys in this transaction: after each statement, or at its end."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET CONSTRAINTS ALL {'IMMEDIATE' if at_once else 'DEFERRED'}")


@contextmanager
def changing_schema() -> Iterator[None]:
    """One transaction for one process at a time, so that a kill leaves the old schema or the new."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK_NUMBER])
        yield


def from_newer_version(migrations: set[Migration]) -> bool:
    return any(app in _OUR_APPS for app, _ in migrations - known_migrations())


def applied_migrations() -> set[Migration]:
    if "django_migrations" not in connection.introspection.table_names():
        return set()
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        return set(cursor.fetchall())


def known_migrations() -> set[Migration]:
    """By their file names, since importing them takes as long as many a command."""
    found = set()
    for app in apps.get_app_configs():
        if spec := importlib.util.find_spec(f"{app.name}.migrations"):
            modules = pkgutil.iter_modules(spec.submodule_search_locations or [])
            found |= {(app.label, module.name) for module in modules if module.name[0].isdigit()}
    return found
