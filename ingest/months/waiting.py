"""What waits for a publisher's review, and what has come since a month's figures were stored."""

import datetime as dt

from django.db import transaction
from django.db.models import Max, QuerySet

from ingest.changes import recording, removing
from ingest.models import Log
from ingest.models.review import MonthReview, PlatformChange
from reports.core.periods import add_months, last_day
from reports.models import Month, Platform
from reports.models.imports import ImportedMonth, ImportedReport
from reports.models.institutions import FrozenConsortia

State = PlatformChange.State


def changes(platform: Platform) -> QuerySet[PlatformChange]:
    """While there is one, no published figure of the platform moves and no month is published."""
    return platform.changes.filter(state=State.WAITING)


def months(platform: Platform) -> QuerySet[MonthReview]:
    """Those whose new figures wait."""
    return MonthReview.objects.filter(month__platform=platform).exclude(version=None)


def imported_months(platform: Platform) -> QuerySet[MonthReview]:
    """Those for which a newer report waits."""
    newer = ImportedMonth.objects.of(platform).filter(report__state=ImportedReport.State.WAITING)
    return MonthReview.objects.filter(month__in=platform.months.imported().filter(start__in=newer.values("start")))


def refusals(month: Month) -> list[str]:
    """Its days were counted with the change, so publishing it would carry that to libraries."""
    if changes(month.platform).exists() or months(month.platform).filter(month=month.pk or 0).exists():
        return ["A change waits for review. Approve or reject it first."]
    return []


def is_being_counted(platform: Platform, asked_at: dt.datetime | None = None) -> bool:
    """Whether a published month may be about to get other figures, also through a log stored before `asked_at`."""
    revisions = recording.revisions(platform)
    published = platform.months.filter(state=Month.State.PUBLISHED)
    unread = platform.logs.filter(state=Log.State.WAITING)
    return (
        any(month.basis < revisions.get(str(month), 0) for month in published)
        or unread.exclude(timezone="").exists()
        or bool(asked_at and unread.filter(uploaded_at__lte=asked_at).exists())
    )


def logs_being_read_again(month: Month) -> QuerySet[Log]:
    return month.platform.logs.filter(
        state=Log.State.WAITING, first_day__lte=add_months(month.start, 1), last_day__gte=month.start
    )


def late_logs(review: MonthReview) -> QuerySet[Log]:
    """With those of the next month's first day, which can make a double click of the month's last."""
    days = (review.month.start, last_day(review.month.start) + dt.timedelta(days=1))
    return review.month.platform.logs.filter(pk__gt=review.last_log, parts__days__day__range=days).distinct()


def newest_change(platform: Platform) -> int:
    return platform.changes.aggregate(id=Max("change"))["id"] or 0


def changes_since(review: MonthReview) -> list[PlatformChange]:
    """Those that stand and had the month counted again, newest first."""
    links = review.month.platform.changes.filter(change__gt=review.last_change, change__reverted=False)
    links = links.exclude(state=State.REJECTED).select_related("change")
    return [link for link in links if link.reads_logs or str(review.month) in link.reasons]


def after_count(platform: Platform) -> None:
    _release_harmless(platform)
    newest = newest_change(platform)
    untouched = MonthReview.objects.filter(month__platform=platform, version=None, last_change__lt=newest)
    if untouched.exists() and not is_being_counted(platform):
        untouched.update(last_change=newest)  # So that no later restatement is put down to these changes.


def _release_harmless(platform: Platform) -> None:
    """A change that turned out to move no published figure, on any of the provider's platforms, asks nothing."""
    undecided = PlatformChange.objects.filter(platform__provider=platform.provider_id, state=State.WAITING)
    if not undecided.exists():
        return
    with transaction.atomic():
        recording.lock(platform.provider.platforms.all())
        for change in dict.fromkeys(link.change for link in undecided.select_related("change")):
            platforms = [link.platform for link in undecided.filter(change=change)]
            moved = (months(each).aggregate(id=Max("moved_after"))["id"] or 0 for each in platforms)
            if max(moved) < change.pk and not any(is_being_counted(each, change.created_at) for each in platforms):
                undecided.filter(change=change).update(state=State.APPLIED)
                removing.carry_out(change)
        thaw_consortia()


def thaw_consortia() -> None:
    """After a decision."""
    FrozenConsortia.objects.exclude(platform__changes__state=State.WAITING).delete()
