"""Switches readers over to a month's new figures, or has those wait for review."""

from django.conf import settings
from django.db.models import F, Max, QuerySet

from ingest.counting import staleness
from ingest.models import Day, Finding, Log
from ingest.models.review import MonthReview
from ingest.months import restating, upgrading, versions, waiting
from ingest.months.adding_up import add_up_month
from reports.core import jobs
from reports.core.periods import last_day
from reports.models import Month, Platform


def assemble(run: jobs.Run, month: Month) -> None:
    platform, is_published = month.platform, month.state != Month.State.OPEN
    newest_change, undecided = decisions = _decisions(platform)
    days = list(_days(month))
    basis = sum(day.counted for day in days)
    if basis <= month.basis or (is_published and _is_half_counted(month, days)):
        return
    newest_log = platform.logs.exclude(state=Log.State.WAITING).aggregate(id=Max("pk"))["id"] or 0
    review, _ = MonthReview.objects.get_or_create(month=month, defaults={"method": upgrading.method()})
    version, changed, findings, (effect, digest) = add_up_month(month, days)
    restates = is_published and bool(changed)
    if changed and upgrading.needs_recount(review):
        upgrading.start_recount(month, review)
        return
    is_doubtful = restates and not (undecided or review.doubt) and review.method != upgrading.method()
    moved_by_upgrade = is_doubtful and upgrading.moves_figures(month, review)

    with run.final_write():
        staleness.lock(platform)
        current = Month.objects.select_for_update().select_related("platform").filter(pk=month.pk).first()
        if not current or current.state == Month.State.CLOSED or current.basis >= basis:
            return
        if (current.version_id, current.state, _decisions(platform)) != (month.version_id, month.state, decisions):
            jobs.enqueue("settle", platform)  # What we compared with is out of date.
            return
        current.findings.all().delete()
        Finding.objects.bulk_create(findings)
        review.refresh_from_db()
        if moved_by_upgrade:
            review.doubt = MonthReview.Doubt.UPGRADE
        if restates and (undecided or review.doubt or review.version_id or current.platform.review_restatements):
            if digest != review.digest:
                review.effect, review.digest, review.moved_after = effect, digest, newest_change
            if review.effect is not None:  # Otherwise these very figures were rejected.
                review.version, review.waiting_log = version, newest_log
        else:
            if restates:
                restating.restate(current, review, effect)
            versions.switch(current, version)
            restating.catch_up(review, newest_log, newest_change)
            if not _days(month).filter(counted__lt=F("revision")).exists():
                current.pending_reasons = []
        current.basis = basis
        current.save()
        review.save()
        if restates and settings.EMAIL_ENABLED:
            jobs.enqueue("tell_of_restatements", platform)


def _days(month: Month) -> QuerySet[Day]:
    return month.platform.days.filter(date__range=(month.start, last_day(month.start)))


def _is_half_counted(month: Month, days: list[Day]) -> bool:
    """A published month waits for all of its days and logs, so that it never mixes two set-ups."""
    return any(day.counted < day.revision for day in days) or waiting.logs_being_read_again(month).exists()


def _decisions(platform: Platform) -> tuple[int, list[int]]:
    """The id of the newest change, and those of the changes that wait."""
    return waiting.newest_change(platform), list(waiting.changes(platform).values_list("change", flat=True))
