"""Receives logs over HTTP: in one piece, or in chunks that survive a lost connection or a restart."""

import datetime as dt
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from django.conf import settings
from django.core.files.uploadedfile import TemporaryUploadedFile
from django.db import transaction
from django.http import HttpRequest
from django.template.defaultfilters import filesizeformat
from django.utils import timezone

from ingest.intake import logs
from ingest.models import Log, Source
from ingest.models.uploads import ChunkedFile, Upload
from reports.core import diagnosis, files_in_use, jobs, storage
from reports.core.errors import UserError
from reports.models import Platform, User

CHUNK_BYTES = 8 << 20
LONGEST_NAME = 255
ABANDONED_AFTER = dt.timedelta(days=7)


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


class TooLarge(UserError):
    http_status = 413


class NotStored(UserError):
    """The fault is the server's, so the same request may work later."""

    http_status = 507


def body_size(request: HttpRequest) -> int:
    length = request.META.get("CONTENT_LENGTH") or ""
    return int(length) if length.isdecimal() else 0


def check_size(name: str, size: int) -> None:
    if size <= 0:
        raise UserError(f"{name} is empty.")
    if size > settings.MAX_UPLOAD_BYTES:
        limit = filesizeformat(settings.MAX_UPLOAD_BYTES)
        raise TooLarge(f"{name} is larger than the limit of {limit}. Compress or split it.")


def receive(source: Source, stream: Stream, size: int, name: str, user: User | None, log_format: str = "") -> Log:
    """Store a whole file as a log."""
    name = clean_name(name)
    check_size(name, size)
    with _storing(), storage.scratch() as folder:
        return logs.store_log(source, on_disk(stream, size, folder), name, log_format=log_format, user=user)


def on_disk(stream: Stream, size: int, folder: Path) -> Path:
    """Where Django has put it, or else a copy in the scratch `folder`."""
    if isinstance(stream, TemporaryUploadedFile):
        return Path(stream.temporary_file_path())
    return _spool(stream, size, folder)


def begin(platform: Platform, source: str, user: User, name: str, size: int, fingerprint: str) -> Upload:
    """A new upload, or the unfinished one of the same file. That keeps its source, which a reopened page has lost."""
    name = clean_name(name)
    check_size(name, size)
    same = {"user": user, "name": name, "size": size, "fingerprint": fingerprint}
    unfinished = Upload.objects.filter(**same, source__platform=platform, received__lt=size).first()
    return unfinished or Upload.objects.create(**same, source=logs.find_source(platform, source))


def add_chunk(upload: ChunkedFile, offset: int, stream: Stream, size: int) -> None:
    """Keep the next chunk. One for another place is ignored: `upload.received` then says where to go on."""
    if offset != upload.received:
        return
    if not 0 < size <= min(CHUNK_BYTES, upload.size - offset):
        raise UserError(f"A chunk has 1 to {CHUNK_BYTES:,} bytes, and ends within its file.")
    with _storing(), storage.scratch() as folder:
        name = storage.keep(_spool(stream, size, folder), "uploads")
    with transaction.atomic():
        # Of two requests with the same chunk, only one still finds the upload at this offset.
        here = type(upload)._default_manager.filter(pk=upload.pk, received=offset)
        first = here.update(received=offset + size, chunks=[*upload.chunks, name], touched_at=timezone.now())
        if first and offset + size == upload.size and isinstance(upload, Upload):
            _have_assembled(upload)
    if not first:
        files_in_use.discard([name])
    upload.refresh_from_db()


def assemble(upload: Upload, progress: Callable[[float], None]) -> None:
    """Join the chunks into a log. They are deleted only once the log is safe."""
    if upload.log_id:
        return
    with storage.scratch() as folder:
        join(upload, folder / "log", progress)
        log = logs.store_log(upload.source, folder / "log", upload.name, user=upload.user)
    # A crash just before this stores the log twice, which counts nothing twice.
    Upload.objects.filter(pk=upload.pk).update(log=log, chunks=[], touched_at=timezone.now())
    files_in_use.discard(upload.chunks)


def join(upload: ChunkedFile, target: Path, progress: Callable[[float], None] = lambda fraction: None) -> None:
    with target.open("wb") as whole:
        for name in upload.chunks:
            with storage.scratch() as own, storage.local_path(name, own).open("rb") as chunk:
                shutil.copyfileobj(chunk, whole, 1 << 20)
            progress(whole.tell() / upload.size)


def cancel(upload: Upload) -> None:
    """Forget an upload that has not all come. A whole one was acknowledged, and stays."""
    if Upload.objects.filter(pk=upload.pk, received=upload.received, size__gt=upload.received).delete()[0]:
        files_in_use.discard(upload.chunks)


def sweep() -> None:
    """Delete what nobody went on with, and the records of uploads that became logs."""
    old = Upload.objects.filter(touched_at__lt=timezone.now() - ABANDONED_AFTER)
    for upload in old.filter(log=None):
        if upload.received < upload.size:
            cancel(upload)
        elif not upload.job_id:  # Its job failed so long ago that it was deleted.
            _have_assembled(upload)
    old.exclude(log=None).delete()


def _have_assembled(upload: Upload) -> None:
    job = jobs.enqueue("store_upload", upload.source.platform, upload=str(upload.pk))
    Upload.objects.filter(pk=upload.pk).update(job=job)


def clean_name(name: str) -> str:
    return storage.printable_name(name[:LONGEST_NAME]) or "upload"


def _spool(stream: Stream, size: int, folder: Path) -> Path:
    path = folder / "body"
    with path.open("wb") as file:
        while block := stream.read(1 << 20):
            file.write(block)
        if file.tell() != size:
            raise UserError(f"The upload broke off after {file.tell():,} of {size:,} bytes. Send it again.")
    return path


@contextmanager
def _storing() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not diagnosis.is_transient(error):
            raise
        cause = getattr(error, "strerror", None) or "its storage or database does not answer"
        raise NotStored(f"The server could not store the file: {cause}. Send it again later.") from error
