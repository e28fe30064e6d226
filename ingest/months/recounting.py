"""Has months counted again, and logs read again."""

import datetime as dt

from django.core.files.storage import default_storage
from django.db import transaction

from ingest import events
from ingest.counting import staleness
from ingest.models import Log, Part
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Month, Platform

_REASON = "The month was counted again."


def recount(platform: Platform, first: dt.date, last: dt.date, reason: str = "") -> list[Month]:
    """Have these months counted again, and return them. Closed ones are among them, but are left as they are."""
    months = list(platform.months.between(first, last))
    span = f"{first:%Y-%m}" if first == last else f"{first:%Y-%m} to {last:%Y-%m}"
    if not months:
        raise UserError(f"No log has lines for {span}.")
    if all(month.state == Month.State.CLOSED for month in months):
        raise UserError(f"{span} is closed: its logs were deleted, so it cannot be counted again.")
    parts = Part.objects.filter(log__platform=platform, days__day__range=(first, last_day(last))).distinct()
    unusable = {
        part.log
        for part in parts.select_related("log")
        if part.format_version < events.FORMAT_VERSION or not default_storage.exists(part.file)
    }
    with transaction.atomic():
        for log in unusable:
            read_again(log, reason or _REASON)
        staleness.mark_period(platform, reason or _REASON, first, last_day(last))
    return months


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
    for log in platform.logs.filter(state__in=(Log.State.WAITING, Log.State.READ, Log.State.COUNTED)):
        read_again(log, reason)
