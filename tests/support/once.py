"""Loads and counts a fixture once, and gives later tests a copy of its rows and files."""

from django.apps import apps
from django.conf import settings
from django.core.management.color import no_style
from django.db import connection

from counterweb.backup import tables
from reports.core import files_in_use, storage
from reports.models import Provider

_made = {}


def _rows():
    models = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    return {model: list(tables.dump(model._meta.db_table, tables.columns_of(model))) for model in models}


def once(key, build):
    """Returns what `build` did. It must depend on nothing but `key`, and write only to the database and the storage."""
    if not connection.in_atomic_block or Provider.objects.exists():
        return build()
    key = (key, settings.EMAIL_ENABLED)
    with storage.scratch() as folder:
        if key not in _made:
            before, result = _rows(), build()
            changed = {model: lines for model, lines in _rows().items() if lines != before[model]}
            if not any(before[model] for model in changed):
                files = {name: storage.local_path(name, folder).read_bytes() for name in files_in_use.needed()}
                _made[key] = result, changed, files
            return result
        result, changed, files = _made[key]
        if any(model._base_manager.exists() for model in changed):
            return build()
        for model, lines in changed.items():
            tables.load(model, tables.columns_of(model), lines)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), changed):
                cursor.execute(statement)
        for name, content in files.items():
            (folder / "file").write_bytes(content)
            storage.put(folder / "file", name)
    return result
