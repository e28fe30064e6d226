"""Keeps set-up files from a page or the API, and previews and loads them in jobs."""

import dataclasses
import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.urls import reverse
from django.utils import timezone

from ingest import changes
from ingest.models.review import Change
from ingest.models.setup import ColumnMapping, SetupUpload, SetupUploadFile
from ingest.setup.importers import kinds, mappings, values
from ingest.setup.loading import Load
from ingest.setup.records import SetupFile
from ingest.setup.summary import Summary
from reports.core import files_in_use, jobs, storage
from reports.core.errors import UserError
from reports.models import Job, Month, Platform

KEPT_FOR = dt.timedelta(days=2)
UNKNOWN_KIND = "does not tell what it holds"
_QUICK_BYTES = 2 << 20
State = SetupUpload.State


def receive(upload: SetupUpload, received: Iterable[UploadedFile], state: str = State.CHECKING) -> None:
    """Store the files, save the upload and `start` it."""
    kept = []
    with storage.scratch() as folder:
        for each in received:
            with (folder / "file").open("wb") as copy:
                copy.writelines(each.chunks())
            name, file = values.text(each.name or "file"), storage.keep(folder / "file", "setup")
            kept.append(SetupUploadFile(upload=upload, name=name, file=file, size=each.size or 0))
    upload.names = ", ".join(each.name for each in kept)
    with transaction.atomic():
        upload.save()
        SetupUploadFile.objects.bulk_create(kept)
        start(upload, state)


def page_url(upload: SetupUpload) -> str:
    if upload.platform_id:
        return reverse("setup-upload", args=[upload.platform_id, upload.pk])
    return reverse("setup-first-upload", args=[upload.pk])


def is_busy(upload: SetupUpload) -> bool:
    return bool(upload.job and upload.job.state in (Job.State.WAITING, Job.State.RUNNING))


def start(upload: SetupUpload, state: str) -> None:
    """Have it previewed (CHECKING) or loaded (LOADING), with the choices that it now holds."""
    if state == State.LOADING:
        kind = "load_setup"
    else:
        size = upload.files.aggregate(size=Sum("size"))["size"] or 0
        # The effect on published months takes a count, which must not hold up the quick jobs.
        counts = Month.objects.published_from_logs().filter(platform__provider=upload.provider_id or 0).exists()
        kind = "preview_setup" if size <= _QUICK_BYTES and not counts else "preview_large_setup"
    with transaction.atomic():
        upload.state, upload.job = state, jobs.enqueue(kind, upload.platform, upload.user, upload=upload.pk)
        upload.save()


def preview(run: jobs.Run, pk: int) -> None:
    waiting = SetupUpload.objects.filter(pk=pk, state=State.CHECKING)
    for upload in waiting:
        summary = _attempt(upload, run, Load.preview)
        with run.final_write():
            waiting.update(state=State.PREVIEWED, summary=dataclasses.asdict(summary))


def load(run: jobs.Run, pk: int) -> None:
    this = SetupUpload.objects.filter(pk=pk)
    for upload in this.filter(state=State.LOADING):
        with changes.made_by(upload.user, upload.via):
            summary = _attempt(upload, run, Load.run)
        with run.final_write():
            this.update(state=State.PREVIEWED if summary.refused else State.LOADED, summary=dataclasses.asdict(summary))
    for upload in this.filter(state=State.LOADED):
        platform = Platform.objects.get(key=upload.summary["platform_key"])
        this.update(platform=platform, provider=platform.provider)
        delete_files(upload.files.all())


def _attempt(upload: SetupUpload, run: jobs.Run, action: Callable[[Load], Summary]) -> Summary:
    with storage.scratch() as folder:
        try:
            return action(
                Load(
                    _identified(upload, folder),
                    platform_key=upload.platform.key if upload.platform else None,
                    effective=upload.effective,
                    date_order=upload.date_order,
                    provider=upload.provider,
                    progress=run.progress,
                    atomic=partial(_loaded_once, upload, run),
                )
            )
        except UserError as error:
            return Summary(refused=1, errors=[str(error)])


@contextmanager
def _loaded_once(upload: SetupUpload, run: jobs.Run) -> Iterator[None]:
    """The mark is part of the load's transaction, so a job that runs again does not load again."""
    with run.final_write():
        SetupUpload.objects.filter(pk=upload.pk).update(state=State.LOADED)
        yield


def _identified(upload: SetupUpload, folder: Path) -> list[SetupFile]:
    found, unknown, near_miss = [], [], ""
    mapped = list(ColumnMapping.objects.filter(**{"provider": upload.provider} if upload.provider else {}))
    for kept in upload.files.order_by("pk"):
        path = storage.local_path(kept.file, folder)
        # The kind that was chosen is for the files that do not tell their own.
        each = kinds.identify(path, kept.name) or kinds.by_mapping(path, kept.name, mapped)
        each = each or kinds.identify(path, kept.name, upload.kind)
        found += each
        if not each:
            unknown.append(kept.name)
            near_miss = near_miss or ((why := mappings.near_miss(path, mapped)) and f" For {kept.name}, {why}.")
    if unknown:
        names = unknown[0] if len(unknown) == 1 else f"each of these files ({', '.join(unknown)})"
        advice = "Give its `kind`" if upload.via == Change.Via.API else "Choose its kind below"
        raise UserError(f"The name of {names} {UNKNOWN_KIND}.{near_miss} {advice}, or leave it out.")
    if upload.platform is None and not any(file.kind == "platform" for file in found):
        raise UserError("A new platform needs a platform.toml among its files.")
    return found


def delete_files(kept: QuerySet[SetupUploadFile]) -> None:
    names = list(kept.values_list("file", flat=True))
    kept.delete()
    files_in_use.discard(names)


def discard(upload: SetupUpload) -> None:
    delete_files(upload.files.all())
    upload.delete()


def sweep() -> None:
    """Give up what nobody loaded."""
    old = SetupUpload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).exclude(state=State.LOADED)
    for upload in old.select_related("job"):
        if not is_busy(upload):
            discard(upload)
