"""Deletes what nothing needs any more, once nothing can still be using it."""

import datetime as dt
import shutil
import time
from contextlib import suppress
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.files.storage import default_storage
from django.db import connection
from django.db.models import Min
from django.utils import timezone

from ingest.imports.storing.clearing import delete_abandoned
from ingest.imports.storing.files import FOLDER as IMPORTS
from ingest.models import Log
from ingest.months.versions import delete_replaced_files
from reports.core import files_in_use, processes
from reports.core.jobs.recovery import requeue_abandoned
from reports.models import Job, Usage, Version
from reports.models.imports import ImportedReport
from reports.models.jobs import Lease, Orphan, Worker
from reports.models.usage import ReplacedRow

# Requests and reports take no lease, so what they may still be reading or writing stays this long.
GRACE = dt.timedelta(hours=6)
_DONE_JOBS_KEPT = dt.timedelta(days=30)
_FAILED_JOBS_KEPT = dt.timedelta(days=90)
_CHUNK = 10_000


def sweep(own_job: Job | None = None) -> dict[str, int]:
    requeue_abandoned()
    _delete_dead_scratch()
    _delete_old_rows()
    unused_before = files_in_use.in_use_since(but=own_job)
    long_unused = min(unused_before, timezone.now() - GRACE)
    delete_abandoned(long_unused)
    files = delete_replaced_files(own_job)
    versions = _delete_versions(long_unused)
    needed = files_in_use.needed()
    files += _delete_orphans(needed, long_unused)
    _find_orphans(needed)
    return {"versions": versions, "files": files}


def _delete_versions(before: dt.datetime) -> int:
    old = set(Version.objects.filter(touched_at__lt=before).values_list("pk", flat=True))
    replaced = old - Version.objects.wanted(touched_since=before).with_layers()
    Version.objects.filter(pk__in=replaced).delete()
    for model in (Usage, ReplacedRow):
        if _delete_rows_without_version(model) and connection.vendor == "postgresql" and not connection.in_atomic_block:
            with connection.cursor() as cursor:  # Autovacuum would wait until a fifth of the table is dead.
                cursor.execute(f"VACUUM {model._meta.db_table}")
    return len(replaced)


def _delete_rows_without_version(model: Any) -> bool:
    """Also those of a month that was deleted. The index leads from one version to the next."""
    versions, version, found = model.objects.order_by("version_id").values_list("version", flat=True), 0, False
    while version := versions.filter(version__gt=version).first() or 0:
        if not Version.objects.filter(pk=version).exists():
            found, chunk = True, model.objects.filter(version=version).values("pk")[:_CHUNK]
            while model.objects.filter(pk__in=chunk).delete()[0] == _CHUNK:
                time.sleep(0.1)  # On SQLite, other writers get their turn.
    return found


def _delete_orphans(needed: set[str], before: dt.datetime) -> int:
    deleted = 0
    for orphan in Orphan.objects.filter(wanted_gone=False):
        if orphan.name in needed:  # It was found between being stored and being named.
            orphan.delete()
        elif orphan.found_at < before:
            default_storage.delete(orphan.name)
            orphan.delete()
            deleted += 1
    return deleted


def _find_orphans(needed: set[str]) -> None:
    """Never a log or a report, nor a file from before our first: after a wrong URL, they are another database's."""
    log = Log.objects.aggregate(first=Min("uploaded_at"))["first"]
    report = ImportedReport.objects.aggregate(first=Min("imported_at"))["first"]
    if not (first := min(filter(None, (log, report)), default=None)):
        return
    nameless = set(files_in_use.present()) - needed - set(Orphan.objects.values_list("name", flat=True))
    found = [
        Orphan(name=name)
        for name, time in files_in_use.stored_at(nameless)
        if time > first and not name.startswith(("logs/", f"{IMPORTS}/"))
    ]
    Orphan.objects.bulk_create(found, ignore_conflicts=True)


def _delete_old_rows() -> None:
    now = timezone.now()
    Job.objects.filter(state=Job.State.DONE, finished_at__lt=now - _DONE_JOBS_KEPT).delete()
    failed = Job.objects.filter(state=Job.State.FAILED, finished_at__lt=now - _FAILED_JOBS_KEPT)
    failed.exclude(pk__in=Log.objects.filter(state=Log.State.WAITING, job__isnull=False).values("job")).delete()
    Session.objects.filter(expire_date__lt=now).delete()
    AccessAttempt.objects.filter(attempt_time__lt=now - settings.AXES_COOLOFF_TIME).delete()
    for model in (Lease, Worker):
        model.objects.filter(heartbeat_at__lt=now - dt.timedelta(days=1)).delete()


def _delete_dead_scratch() -> None:
    for folder in settings.SCRATCH_DIR.glob("*/"):
        with suppress(FileNotFoundError):
            # A process makes its folder a moment before it takes the lock.
            if time.time() - folder.stat().st_mtime > 60 and processes.is_alive(folder.name) is False:
                shutil.rmtree(folder, ignore_errors=True)
