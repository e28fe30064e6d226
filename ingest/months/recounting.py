"""Has months counted again, and logs read again."""

import datetime as dt
import math
from functools import cache

from django.core.files.storage import default_storage
from django.db import transaction

from ingest import changes, events
from ingest.counting import staleness
from ingest.models import Log, Part
from ingest.models.review import MonthReview
from reports.core import jobs
from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Month, Platform

_REASON = "The month was counted again."
_MOST_JOBS = 100


def recount(platform: Platform, first: dt.date, last: dt.date, reason: str = "") -> list[Month]:
    """Have these months counted again, and return them. Closed ones are among them, but are left as they are."""
    months = list(platform.months.between(first, last))
    span = f"{first:%Y-%m}" if first == last else f"{first:%Y-%m} to {last:%Y-%m}"
    if all(month.imports_revision and not _has_days(month) for month in months):  # Also if there is none.
        raise UserError(f"No log has lines for {span}.")
    if all(month.state == Month.State.CLOSED for month in months):
        raise UserError(f"{span} is closed: its logs were deleted, so it cannot be counted again.")
    parts = Part.objects.filter(log__platform=platform, days__day__range=(first, last_day(last)))
    is_stored = cache(default_storage.exists)
    unusable = {
        log
        for log, version, pack, file in parts.values_list("log", "format_version", "pack", "file").distinct()
        if version < events.FORMAT_VERSION or not ((pack and is_stored(pack)) or is_stored(file))
    }
    with changes.change(platform, f"Recounted {span}"):
        MonthReview.objects.filter(month__in=months, version=None).update(digest="")  # Asks about rejected ones again.
        read_many_again(platform, sorted(unusable), reason or _REASON)
        staleness.mark_period(platform, reason or _REASON, first, last_day(last))
    return months


def _has_days(month: Month) -> bool:
    return month.platform.days.filter(date__range=(month.start, last_day(month.start))).exists()


def read_again(log: Log, reason: str = "") -> None:
    """Parse a stored log anew. That also retries a failed one, and brings back a withdrawn one."""
    if log.state == Log.State.DELETED:
        raise UserError(f"{log.name} was deleted after its retention time.")
    with transaction.atomic():
        log.job = jobs.enqueue("read_log", log.platform, log=log.pk, reason=reason or "More usage was logged.")
        log.state, log.error = Log.State.WAITING, ""
        log.save(update_fields=["job", "state", "error"])


def read_all_again(platform: Platform, reason: str) -> None:
    """After a change of time zone, which moves lines to other days."""
    logs = platform.logs.filter(state__in=(Log.State.WAITING, Log.State.READ, Log.State.COUNTED))
    read_many_again(platform, list(logs.order_by("pk").values_list("pk", flat=True)), reason)


@transaction.atomic
def read_many_again(platform: Platform, logs: list[int], reason: str) -> None:
    """They share a few jobs, since making one for each would hold the transaction, and so uploads, for minutes."""
    for share in chunks(logs, math.ceil(len(logs) / _MOST_JOBS) or 1):
        job = jobs.enqueue("read_logs", platform, first=share[0], reason=reason)
        for chunk in chunks(share):
            Log.objects.filter(pk__in=chunk).update(job=job, state=Log.State.WAITING, error="")
