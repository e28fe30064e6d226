import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.contrib.contenttypes.models import ContentType
from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from counterweb.backup import archive, tables
from counterweb.settings import env
from reports.core import schema, storage
from reports.core.errors import UserError
from reports.core.jobs.recovery import workers_are_running
from reports.models import Job, Provider, User
from reports.models.jobs import Worker


def restore(path: Path, say: Callable[[str], None], *, overwrite: bool = False) -> archive.Manifest:
    """Replace the installation by a backup. If this fails or is killed, the database is as it was."""
    manifest = archive.check(path)
    _check_target(overwrite)
    with zipfile.ZipFile(path) as backup:
        secret = backup.read(archive.SECRET).decode()
        _check_secret(secret)
        say(f"The backup is whole. Restoring {len(manifest.files):,} stored files")
        for name in manifest.files:
            _restore_file(backup, name)
        say("Restoring the database")
        draft = settings.DATA_DIR / "secret.restored"
        draft.touch(mode=0o600)
        try:
            draft.write_text(secret)
            storage.sync(draft)
            _restore_database(backup, manifest)
            draft.replace(settings.DATA_DIR / "secret")
        finally:
            draft.unlink(missing_ok=True)
    storage.sync(settings.DATA_DIR)
    settings.SECRET_KEY = secret
    return manifest


def _check_target(overwrite: bool) -> None:
    present = connection.introspection.table_names()
    if not overwrite and any(model._meta.db_table in present and model.objects.exists() for model in (Provider, User)):
        raise UserError("This installation already has data. To replace all of it by the backup, add --overwrite.")
    if Worker._meta.db_table in present and workers_are_running():
        raise UserError("This installation is running. Stop its web server and workers before you restore.")


def _check_secret(secret: str) -> None:
    if env.text("SECRET_KEY") not in ("", secret):
        raise UserError(
            "COUNTERWEB_SECRET_KEY differs from the backup's secret, which its API keys are encrypted with. "
            "Unset it, or set it to the content of the file `secret` in the backup, which is a ZIP file."
        )


def _restore_file(backup: zipfile.ZipFile, name: str) -> None:
    with storage.scratch() as folder:
        with backup.open(archive.file_member(name)) as member, (folder / "file").open("wb") as copy:
            shutil.copyfileobj(member, copy, 1 << 20)
        storage.put(folder / "file", name)


def _restore_database(backup: zipfile.ZipFile, manifest: archive.Manifest) -> None:
    """Build the schema that the backup had, fill it, and migrate from there."""
    with schema.changing_schema():
        _drop_tables()
        models = _create_tables(set(manifest.migrations))
        schema.check_keys(at_once=False)  # A migration that adds a key has it checked at once.
        by_table = {model._meta.db_table: model for model in models}
        for table, columns in manifest.columns.items():
            if table not in by_table or sorted(columns) != sorted(tables.columns_of(by_table[table])):
                raise UserError(f"The backup's table {table!r} does not fit the version that it claims to be from.")
            with backup.open(archive.table_member(table)) as lines:
                tables.load(by_table[table], columns, lines)
        connection.check_constraints()
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
        ContentType.objects.clear_cache()
        schema.migrate()
        Job.objects.filter(state=Job.State.RUNNING).update(state=Job.State.WAITING, token="", owner="")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


def _create_tables(applied: set[schema.Migration]) -> list[type[Model]]:
    if applied == schema.known_migrations():
        schema.create_tables()
        models = apps.get_models(include_auto_created=True)
    else:
        executor = MigrationExecutor(connection)
        plan = [
            (migration, backwards)
            for migration, backwards in executor.migration_plan(executor.loader.graph.leaf_nodes())
            if applied.issuperset(migration.replaces or [(migration.app_label, migration.name)])
        ]
        models = executor.migrate([], plan).apps.get_models(include_auto_created=True)
    return [model for model in models if not model._meta.proxy]


def _drop_tables() -> None:
    """Ours of any version, and nothing else that shares the database."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            if table.startswith(prefixes):
                cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")
