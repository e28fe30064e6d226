"""Which stored files the database needs, and which the storage has."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import Error
from django.db.models import QuerySet
from django.utils import timezone

from reports.core import processes
from reports.core.jobs.heartbeat import beating
from reports.core.jobs.recovery import is_gone
from reports.core.storage import NAME
from reports.models.fields import StoredFileField, StoredFilesField
from reports.models.jobs import Job, Lease, Orphan


def needed(among: Collection[str] | None = None, rows_of: Iterable[QuerySet[Any]] = ()) -> set[str]:
    """The files that some row names. `among` limits the files looked for, and `rows_of` the rows of some models."""
    chosen = {rows.model: rows for rows in rows_of}
    names: set[str] = set()
    for model in apps.get_models():
        for field in model._meta.concrete_fields:
            if isinstance(field, StoredFileField | StoredFilesField):
                rows = chosen.get(model, model._base_manager).order_by()
                if among is not None and isinstance(field, StoredFileField):
                    rows = rows.filter(**{f"{field.name}__in": among})
                for value in rows.values_list(field.name, flat=True).iterator():
                    names.update(NAME.findall(str(value)))
    return names if among is None else names & set(among)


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
    """Have these files deleted soon, unless another row names them. Call it in the transaction that drops them."""
    orphans = [Orphan(name=name, wanted_gone=True) for name in set(names) if name]
    anew = ["wanted_gone", "found_at"]
    Orphan.objects.bulk_create(orphans, update_conflicts=True, unique_fields=["name"], update_fields=anew)


def delete_given_up(own_job: Job | None = None) -> int:
    """Those that no row names after all, and that nobody can still be reading."""
    due = Orphan.objects.filter(wanted_gone=True, found_at__lt=in_use_since(but=own_job))
    names = set(due.values_list("name", flat=True))
    named = needed(among=names) if names else set()
    # Asked again, since a file that was given up anew meanwhile must wait.
    unnamed = list(due.filter(name__in=names - named).values_list("name", flat=True))
    for name in unnamed:
        default_storage.delete(name)
    due.filter(name__in=names).delete()
    return len(unnamed)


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


def in_use_since(but: Job | None = None) -> dt.datetime:
    """When the oldest running job or lease began, or else now. It may use anything that was named at any time since."""
    now = timezone.now()
    jobs = Job.objects.filter(state=Job.State.RUNNING).exclude(pk__in=[but.pk] if but else [])
    starts = [start for start in jobs.values_list("started_at", flat=True) if start]
    starts += [row.started_at for row in Lease.objects.all() if not is_gone(row.owner, row.heartbeat_at)]
    return min([*starts, now])
