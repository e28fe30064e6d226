import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.utils import timezone

from counterweb import __version__
from counterweb.backup import archive, figures, tables
from reports.core import files_in_use, schema, storage
from reports.core.errors import UserError
from reports.models import Provider, Version
from reports.models.jobs import LastRun, Lease, Orphan, Worker

_OF_THIS_MOMENT = (LastRun, Lease, Orphan, Worker)


def save(path: Path, say: Callable[[str], None]) -> list[str]:
    """Write a backup, which replaces an earlier file only once it is whole. Returns the stored files that are lost."""
    path = _target(path)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name[:100]}.") as folder:
        draft = Path(folder) / "draft"
        draft.touch(mode=0o600)
        manifest = archive.Manifest(__version__, timezone.now().isoformat(), sorted(schema.applied_migrations()))
        with files_in_use.lease(), draft.open("wb") as file, archive.writing(file, manifest) as writer:
            writer.add(archive.SECRET, [settings.SECRET_KEY.encode()])
            say("Saving the database")
            with tables.snapshot():
                names = sorted(files_in_use.needed(rows_of=[Version.objects.wanted()]))
                _add_tables(writer)
            say(f"Saving {len(names):,} stored files")
            lost = [name for name in names if not _add_file(writer, name)]
        storage.sync(draft)
        draft.replace(path)
    storage.sync(path.parent)
    return lost


def _target(path: Path) -> Path:
    path = path.resolve()
    if not path.parent.is_dir():
        raise UserError(f"There is no folder {path.parent}.")
    if path.exists() and not path.is_file():
        raise UserError(f"{path} is not a file. Name one, such as counterweb-backup.zip.")
    if path.exists() and path.is_relative_to(settings.DATA_DIR) and not zipfile.is_zipfile(path):
        raise UserError(f"{path} is a part of this installation. Name another file.")
    if not Provider.objects.exists() and archive.has_rows(path, Provider._meta.db_table):
        raise UserError(
            f"The installation in {settings.DATA_DIR} is empty, and {path} is the backup of one that is not. "
            "Check COUNTERWEB_DATA and COUNTERWEB_DATABASE_URL, or name another file."
        )
    return path


def _add_tables(writer: archive.Writer) -> None:
    current = figures.current_rows()
    for model in apps.get_models(include_auto_created=True):
        if model._meta.managed and not model._meta.proxy and model not in _OF_THIS_MOMENT:
            table, columns = model._meta.db_table, tables.columns_of(model)
            writer.manifest.columns[table] = columns
            writer.add(archive.table_member(table), tables.dump(table, columns, current.get(model)))


def _add_file(writer: archive.Writer, name: str) -> bool:
    with storage.scratch() as folder:
        try:
            file = storage.local_path(name, folder).open("rb")
        except storage.DamagedFile:
            return False
        with file:
            writer.add(archive.file_member(name), iter(partial(file.read, 1 << 20), b""))
    return True
