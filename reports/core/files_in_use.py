"""Which stored files the database needs, and which the storage has."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import Error

from reports.core import processes
from reports.core.jobs.heartbeat import beating
from reports.core.jobs.recovery import is_gone
from reports.models.fields import StoredFileField, StoredFilesField
from reports.models.jobs import Job, Lease, Orphan

NAME = re.compile(r"(?:[\w-]+/)+[0-9a-f]{32}", re.ASCII)  # As `storage.keep` makes them.


def needed() -> set[str]:
    names: set[str] = set()
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if isinstance(field, StoredFileField | StoredFilesField):
                for value in model._base_manager.values_list(field.name, flat=True).order_by().iterator():
                    names.update(NAME.findall(str(value)))
    return names


def present(folder: str = "") -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in names if NAME.fullmatch(folder + name))
    for name in folders:
        yield from present(f"{folder}{name}/")


def stored_at(names: Iterable[str]) -> Iterator[tuple[str, dt.datetime]]:
    """Leaves out those that have gone since they were listed, as the draft of a file being stored does."""
    for name in names:
        with suppress(FileNotFoundError):
            yield name, default_storage.get_modified_time(name)


def give_up(names: Iterable[str]) -> None:
    """Have the next sweep delete these files. Call it in the transaction that removes their names."""
    orphans = [Orphan(name=name, wanted_gone=True) for name in set(names) if name]
    Orphan.objects.bulk_create(orphans, update_conflicts=True, unique_fields=["name"], update_fields=["wanted_gone"])


def discard(names: Iterable[str]) -> None:
    """Delete files whose names are gone from the database: now, or after a backup that may still need them."""
    if Lease.objects.exists():
        give_up(names)
    else:
        for name in filter(None, names):
            default_storage.delete(name)


@contextmanager
def lease() -> Iterator[None]:
    """Whatever the database names from now on stays in the storage until this ends."""
    processes.own_folder()
    row = Lease.objects.create(owner=processes.NAME)
    try:
        with beating(lambda: row.save(update_fields=["heartbeat_at"])):
            yield
    finally:
        with suppress(Error):
            Lease.objects.filter(pk=row.pk).delete()


def in_use_since(but: Job | None = None) -> dt.datetime | None:
    """When the oldest running job or lease began. It may use anything that was named at any time since."""
    jobs = Job.objects.filter(state=Job.State.RUNNING).exclude(pk__in=[but.pk] if but else [])
    starts = [start for start in jobs.values_list("started_at", flat=True) if start]
    starts += [row.started_at for row in Lease.objects.all() if not is_gone(row.owner, row.heartbeat_at)]
    return min(starts, default=None)
