"""Keeps the files that a page sends, and previews, imports and withdraws them in jobs."""

from collections.abc import Iterable, Sequence

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from ingest.imports import storing
from ingest.imports.reading import ReportFile
from ingest.imports.storing.customers import Customers
from ingest.imports.storing.files import other_platform
from ingest.imports.uploading.batches import Batch
from ingest.intake import uploads as chunks
from ingest.models.report_uploads import FileOutcome, ReportUpload, SentFile
from reports.core import files_in_use, jobs, storage
from reports.models import Job, Platform, User

_MOST_NAMES = 3
State = ReportUpload.State


def begin(platform: Platform, user: User, name: str, size: int, fingerprint: str) -> SentFile:
    """A new file, or the same one as far as it has come."""
    name = chunks.clean_name(name)
    chunks.check_size(name, size)
    same = {"platform": platform, "user": user, "name": name, "size": size, "fingerprint": fingerprint, "upload": None}
    return SentFile.objects.filter(**same).first() or SentFile.objects.create(**same)


def receive(platform: Platform, user: User, file: UploadedFile) -> None:
    """In one piece, from a browser without JavaScript."""
    name, size = chunks.clean_name(file.name or ""), file.size or 0
    chunks.check_size(name, size)
    with storage.scratch() as folder:
        kept = storage.keep(chunks.on_disk(file, size, folder), "uploads")
    SentFile.objects.create(platform=platform, user=user, name=name, size=size, received=size, chunks=[kept])


def waiting_files(platform: Platform, user: User) -> QuerySet[SentFile]:
    """Those that a person has sent, or is sending, and has not had previewed."""
    return platform.sent_report_files.filter(user=user, upload=None).order_by("name")


def check_choices(upload: ReportUpload) -> None:
    """Once, so that a mistake in them does not refuse each file."""
    if upload.customer_id:
        Customers(upload.platform.provider).with_id(upload.customer_id)
    other_platform(upload.platform, upload.syndicated)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return storage.printable_name(", ".join(names[:_MOST_NAMES]) + more)


def gather(upload: ReportUpload) -> bool:
    """Save it with its user's whole files, and have it previewed. False if there are none."""
    assert upload.user
    with transaction.atomic():
        whole = list(waiting_files(upload.platform, upload.user).filter(received=F("size")).select_for_update())
        if whole:
            upload.names = listed([each.name for each in whole])
            upload.save()
            upload.sent.set(whole)
            start(upload, State.CHECKING)
    return bool(whole)


def start(upload: ReportUpload, state: str) -> None:
    """Have it previewed (CHECKING) or imported (IMPORTING), with the choices that it now holds."""
    kind = "import_reports" if state == State.IMPORTING else "preview_reports"
    with transaction.atomic():
        upload.outcomes.all().delete()
        upload.state, upload.notes = state, []
        upload.job = jobs.enqueue(kind, upload.platform, upload.user, upload=upload.pk)
        upload.save()


def work(run: jobs.Run, pk: int, state: str) -> None:
    this = ReportUpload.objects.filter(pk=pk, state=state)
    for upload in this.select_related("platform", "job"):
        check_choices(upload)
        with storage.scratch() as folder:
            sources = []
            for each in upload.sent.order_by("name", "pk"):
                sources.append(ReportFile(each.name, folder / str(each.pk)))
                chunks.join(each, sources[-1].path)
            notes = Batch(upload, state == State.CHECKING, run.progress).run(sources)
        with run.final_write():
            this.update(state=State.PREVIEWED if state == State.CHECKING else State.DONE, notes=notes)
            if state == State.IMPORTING:
                delete_files(upload.sent.all())


def delete_files(files: QuerySet[SentFile]) -> None:
    with transaction.atomic():
        files_in_use.give_up(name for each in files for name in each.chunks)
        files.delete()


def discard(upload: ReportUpload) -> None:
    delete_files(upload.sent.all())
    upload.delete()


def ask_to_withdraw(platform: Platform, user: User, reports: Iterable[int], reason: str) -> None:
    """Working out what libraries lose can take minutes."""
    jobs.enqueue("withdraw_imports", platform, user, reports=sorted(reports), reason=reason)


def withdrawals(platform: Platform) -> QuerySet[Job]:
    return platform.jobs.filter(kind="withdraw_imports").unfinished()


def withdraw(platform: Platform, reports: list[int], reason: str) -> None:
    storing.withdraw(platform, reports, reason)
    emptied = FileOutcome.objects.filter(upload__platform=platform, state=FileOutcome.State.IMPORTED, reports=None)
    emptied.update(state=FileOutcome.State.WITHDRAWN)


def sweep() -> None:
    """Give up what nobody went on with."""
    before = timezone.now() - chunks.ABANDONED_AFTER
    delete_files(SentFile.objects.filter(upload=None, touched_at__lt=before))
    for upload in ReportUpload.objects.filter(created_at__lt=before).exclude(state=State.DONE).select_related("job"):
        if upload.is_busy:
            continue
        if upload.state == State.IMPORTING:  # Some of its files may be imported, and it is how they are withdrawn.
            delete_files(upload.sent.all())
        else:
            discard(upload)
