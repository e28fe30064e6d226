"""Closes the months whose retention time is over, and deletes their logs and every trace of their readers."""

import datetime as dt

from auditlog.models import LogEntry
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from ingest.changes import pruning
from ingest.models import Finding, Log, Override, PartDay, Reading, Symptom, Tally
from ingest.months import waiting
from ingest.months.readiness import refusals
from ingest.upkeep.forgetting import forget_month
from reports.core import files_in_use
from reports.core.periods import add_months, last_day
from reports.models import Month, Platform

_ONE_DAY = dt.timedelta(days=1)
_FINDINGS_OF_READERS = (Finding.Kind.NETWORK, Finding.Kind.UNMATCHED_URL, Finding.Kind.UNKNOWN_CUSTOMER)


def first_kept_month(today: dt.date) -> dt.date:
    """A month is kept for the whole retention time after its end."""
    return add_months(today, -min(settings.RETENTION_MONTHS, 1200))


def apply() -> dict[str, int]:
    if not settings.RETENTION_MONTHS:
        return {"months": 0, "logs": 0}
    months = logs = 0
    for platform in Platform.objects.all():
        kept = first_kept_month(platform.today())
        old = platform.months.filter(state=Month.State.PUBLISHED, start__lt=kept)
        months += sum(_close(pk) for pk in old.values_list("pk", flat=True))
        if not waiting.changes(platform).exists():  # Rejecting one may bring a withdrawn log back.
            logs += sum(_delete_log(pk) for pk in _expired_logs(platform, kept))
        _forget_readers(platform, kept)
    kept = first_kept_month(timezone.now().date())
    _forget_undone_overrides(kept)
    pruning.forget_readers(kept)
    _give_up_nameless_files(kept)
    if connection.vendor == "sqlite" and (months or logs) and not connection.in_atomic_block:
        with connection.cursor() as cursor:  # The write-ahead log still holds what was deleted.
            cursor.execute("PRAGMA busy_timeout=1000")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        connection.close()
    return {"months": months, "logs": logs}


@transaction.atomic
def _close(pk: int) -> bool:
    # Whatever makes a day stale takes the same lock.
    month = Month.objects.select_for_update().get(pk=pk)
    if month.state != Month.State.PUBLISHED or refusals(month):  # Its figures are about to change.
        return False
    month.state = Month.State.CLOSED
    month.save(update_fields=["state"])
    days = month.platform.days.filter(date__range=(month.start, last_day(month.start)))
    files_in_use.give_up(name for pair in days.values_list("counts_file", "findings_file") for name in pair)
    days.update(counts_file="", findings_file="")
    month.versions.filter(has_rows=True).update(counts={})
    month.findings.filter(kind__in=_FINDINGS_OF_READERS).delete()
    forget_month(month.platform, month.start)
    return True


def _expired_logs(platform: Platform, kept: dt.date) -> list[int]:
    logs = platform.logs.exclude(state__in=(Log.State.WAITING, Log.State.READ, Log.State.DELETED))
    needed = PartDay.objects.filter(_days_in_use(platform), part__log__platform=platform).values("part__log")
    old = Q(last_day__lt=kept) | Q(uploaded_at__date__lt=kept)
    return list(logs.filter(old).exclude(pk__in=needed).values_list("pk", flat=True))


def _days_in_use(platform: Platform) -> Q:
    """Those of months that are not closed, and the day after, whose first seconds decide a double click."""
    closed = _closed_months(platform)
    month_ends = platform.days.exclude(_within("date", closed)).filter(date__day__gte=28)
    next_days = [date + _ONE_DAY for date in month_ends.values_list("date", flat=True) if date < dt.date.max]
    return ~_within("day", closed) | Q(day__in=[day for day in next_days if day in closed])


def _closed_months(platform: Platform) -> list[dt.date]:
    return list(platform.months.filter(state=Month.State.CLOSED).values_list("start", flat=True))


def _within(field: str, months: list[dt.date]) -> Q:
    return Q(*((f"{field}__range", (start, last_day(start))) for start in months), pk__in=[], _connector=Q.OR)


@transaction.atomic
def _delete_log(pk: int) -> bool:
    log = Log.objects.select_for_update().get(pk=pk)
    if log.state in (Log.State.WAITING, Log.State.READ):  # Someone has just had it read again.
        return False
    files_in_use.give_up([log.file, *log.parts.values_list("file", flat=True)])
    log.parts.all().delete()
    log.tallies.update(samples=[])
    log.warnings.all().delete()
    log.readings.update(lines=[])
    if log.job and log.job.finished_at:
        log.job.delete()
    Log.objects.filter(pk=pk).update(state=Log.State.DELETED, file="", error="")
    return True


def _forget_readers(platform: Platform, kept: dt.date) -> None:
    """Also of a log that stays for a later month, or that came after its month was closed."""
    closed = _closed_months(platform)
    Tally.objects.filter(_within("day", closed), log__platform=platform).exclude(samples=[]).update(samples=[])
    Reading.objects.filter(_within("log__first_day", closed), log__platform=platform).exclude(lines=[]).update(lines=[])
    Symptom.objects.filter(_within("day", closed), log__platform=platform).delete()
    for override in platform.overrides.exclude(scope=Override.Scope.ITEM).filter(last_day__lt=kept):
        days = platform.days.filter(date__range=(override.first_day, override.last_day))
        if not days.exclude(_within("date", closed)).exists():
            number = str(override.pk)
            override.delete()
            _audit_of_overrides().filter(object_pk=number).delete()


def _audit_of_overrides() -> QuerySet[LogEntry]:
    return LogEntry.objects.get_for_model(Override)


def _forget_undone_overrides(kept: dt.date) -> None:
    """The audit log still names their readers."""
    in_force = Override.objects.values("pk")
    _audit_of_overrides().filter(timestamp__date__lt=kept).exclude(object_id__in=in_force).delete()


def _give_up_nameless_files(kept: dt.date) -> None:
    """Those that the sweep spares: of a process that was killed, or of an installation that a restore replaced."""
    nameless = set(files_in_use.present()) - files_in_use.needed()
    files_in_use.give_up(name for name, time in files_in_use.stored_at(nameless) if time.date() < kept)
