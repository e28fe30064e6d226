"""Opens months to reports, by hand or when they are complete."""

import datetime as dt
from contextlib import suppress

from django.db import transaction
from django.utils import timezone

from ingest.months import day_files, log_warnings, notices, readiness
from ingest.months.rows_first import require_rows, writing_rows
from reports.core import storage
from reports.core.errors import UserError
from reports.core.periods import months_between, spans_of_months
from reports.core.signals import month_published
from reports.models import Month, Platform, Restatement

_IMPORTS_REPLACED = "Figures counted from the logs replace the imported ones."


@writing_rows
def publish(platform: Platform, first: dt.date, last: dt.date, partial: str = "") -> list[Month]:
    """Publish all of these months or none, also where days are missing. `partial` says why usage is lost for good.

    An imported month in which nothing was counted keeps its imports, and is still `is_imported` afterwards.
    """
    months = []
    with transaction.atomic():
        for start in months_between(first, last):
            month, _ = Month.objects.select_for_update().get_or_create(platform=platform, start=start)
            if month.state == Month.State.OPEN and (refusals := readiness.refusals(month)):
                raise UserError(f"{month} cannot be published. {' '.join(refusals)}")
            if month.state == Month.State.OPEN and month.has_imports and not notices.with_usage(month):
                _keep_imports(month)
            else:
                _open_to_reports(month, partial.strip())
            months.append(month)
        log_warnings.accept(log_warnings.of_months(platform, first, last))
    return months


def publish_due(platform: Platform) -> list[Month]:
    """Publish the open months that nothing holds back, and note for the others what does."""
    published = []
    # Of an imported month, only the holds can change.
    for pk in (platform.months.unpublished() | platform.months.imported().filter(basis__gt=0)).values_list(
        "pk", flat=True
    ):
        with suppress(day_files.BeingRebuilt):  # The count that follows asks again.
            try:
                published += _publish_if_due(platform, pk)
            except storage.DamagedFile:  # Judging a month may read its counts.
                day_files.require_all(platform.months.get(pk=pk))
    return published


@writing_rows
@transaction.atomic
def _publish_if_due(platform: Platform, pk: int) -> list[Month]:
    month = platform.months.select_for_update().filter(pk=pk, state=Month.State.OPEN).first()
    if not month:
        return []
    holds = readiness.holds(month)
    if not holds:
        _open_to_reports(month)
        return [month]
    if holds != month.holds:
        month.holds = holds
        month.save(update_fields=["holds"])
    return []


@transaction.atomic
def declare_complete(platform: Platform, first: dt.date, last: dt.date) -> list[Month]:
    """Lift "partial" from those of these months that have it, and return them."""
    months = list(platform.months.filter(start__range=(first, last)).exclude(partial_reason="").select_for_update())
    for month in months:
        if month.state == Month.State.PUBLISHED and (refusals := readiness.refusals(month)):
            raise UserError(f"{month} cannot be declared complete yet. {' '.join(refusals)}")
        month.partial_reason = ""
        month.save(update_fields=["partial_reason"])
        if month.state != Month.State.OPEN:
            notices.tell(month, Restatement.Kind.COMPLETE, "No usage is missing any more.", notices.readers(month))
    return months


def _open_to_reports(month: Month, partial: str = "") -> None:
    require_rows(month)
    if partial and partial != month.partial_reason:
        month.partial_reason = partial
        month.save(update_fields=["partial_reason"])
        if month.state != Month.State.OPEN:
            notices.tell(month, Restatement.Kind.PARTIAL, partial, notices.readers(month))
    if month.state == Month.State.OPEN:
        was_taken_back, was_imported = month.unpublished_at, month.is_imported
        month.state, month.holds, month.unpublished_at = Month.State.PUBLISHED, [], None
        month.published_at = month.changed_at = timezone.now()
        month.save(update_fields=["state", "holds", "published_at", "changed_at", "unpublished_at"])
        if was_imported:
            notices.tell(month, Restatement.Kind.RESTATED, _IMPORTS_REPLACED, notices.readers(month))
            return
        month_published.send(Month, month=month)
        if was_taken_back:
            _tell_of_return(month)


def _keep_imports(month: Month) -> None:
    if month.unpublished_at:
        month.unpublished_at, month.partial_reason = None, ""  # It was the logs that lacked usage.
        month.holds = readiness.holds(month)
        month.save(update_fields=["unpublished_at", "partial_reason", "holds"])
        _tell_of_return(month)


def _tell_of_return(month: Month) -> None:
    told = month.restatements.filter(kind=Restatement.Kind.UNPUBLISHED).values_list("institutions", flat=True)
    readers = notices.readers(month) | set(told)
    notices.tell(month, Restatement.Kind.REPUBLISHED, "Its figures may have changed.", readers)


def kept_imports(months: list[Month]) -> str:
    """A sentence on those of `publish`'s months that it skipped, if any."""
    skipped = spans_of_months([month.start for month in months if month.is_imported])
    return skipped and f"Skipped {skipped}: nothing was counted from logs, so libraries keep the imported figures."
