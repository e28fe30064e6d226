"""Approves or rejects the review that waits."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone

from ingest import changes
from ingest.changes import authors, recording, removing
from ingest.counting import staleness
from ingest.imports.storing import finishing
from ingest.intake.logs import withdraw
from ingest.models import Log
from ingest.models.review import Change, MonthReview, PlatformChange
from ingest.months import effects, restating, upgrading, versions, waiting
from ingest.review.pending import Review
from ingest.review.undoing import take_back
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Month, Platform, Restatement

LONGEST_REASON = 500
ALERT_COUNTER = (
    "If this corrects an error, section 7.11 of the Code of Practice requires you to alert COUNTER at "
    "code@countermetrics.org, for a notification in the COUNTER Registry. Errors must be corrected within three months "
    "of their discovery, and you should also tell your customers directly."
)
State = PlatformChange.State
_KEPT = "The published figures stay. A recount offers the new ones again."


class AlreadyDecided(UserError):
    """As after a double click."""


def approve(platform: Platform, fingerprint: str, reason: str) -> list[Restatement]:
    """All of its months switch in one transaction. `fingerprint` is that of the review that was shown."""
    restatements = []
    with _deciding(platform) as review:
        if not (reason := _checked(reason)):
            raise UserError("Give a reason. Librarians and harvesters see it.")
        if review.is_being_counted or review.fingerprint != fingerprint:
            raise UserError(
                "The figures have changed since they were shown, so nothing was approved. Look at them again."
            )
        links = _record(review, State.APPROVED, reason)
        for each in review.months:
            month = Month.objects.select_for_update().get(pk=each.month_id)
            if month.state == Month.State.PUBLISHED:
                restatements.append(restating.restate(month, each, effects.stored(each.effect), reason))
                restatements[-1].changes.add(*(link for link in links if link.platform_id == month.platform_id))
            versions.switch(month, each.version)
            month.pending_reasons = []
            month.save()
            restating.catch_up(each, each.waiting_log, waiting.newest_change(month.platform))
            each.save()
        if review.imports:
            moved = review.import_effects
            finishing.make_available(platform, [each.pk for each in review.imports])
            for restatement in finishing.tell(platform, moved, reason, reviewed=True):
                restatement.changes.add(*(link for link in links if link.platform_id == platform.pk))
                restatements.append(restatement)
        for change in review.changes:
            removing.carry_out(change)
    return restatements


def reject(platform: Platform, subject: str, reason: str = "") -> list[str]:
    """Says what was done. Libraries' figures stay, apart from what late logs and commands did meanwhile."""
    with _deciding(platform) as review:
        if review.subject != subject:
            raise UserError("Something else waits than what was shown, so nothing was rejected. Look at it again.")
        _record(review, State.REJECTED, _checked(reason))
        if review.changes:
            return _reject_changes(review)
        if review.imports:
            finishing.delete(platform, [each.pk for each in review.imports])
        return [*(f"{each} is withdrawn." for each in review.imports), *_reject_figures(review)]


def logs_to_withdraw(review: Review) -> list[Log]:
    """Where only late logs wait, rejecting withdraws them. A log that another month needs is no such log."""
    if review.changes:
        return []
    waiting_months = [each.month_id for each in review.months]
    others = review.platform.months.exclude(pk__in=waiting_months, state=Month.State.PUBLISHED)
    starts = others.values_list("start", flat=True)
    found: set[Log] = set()
    for each in review.months:
        late = waiting.late_logs(each)
        needed = (late.filter(first_day__lte=last_day(start), last_day__gte=start).exists() for start in starts)
        if not (each.doubt or any(needed)):
            found.update(late)
    return sorted(found, key=lambda log: log.pk)


@contextmanager
def _deciding(platform: Platform) -> Iterator[Review]:
    with changes.unrecorded():
        recording.lock(Platform.objects.filter(provider=platform.provider_id))
        if not (review := Review(platform)):
            raise AlreadyDecided("Nothing waits for review.")
        waiting.imported_months(platform).update(shown="", told="", told_at=None)
        yield review
        waiting.thaw_consortia()
        for each in review.platforms:
            jobs.enqueue("settle", each)  # Open months may have waited for this decision alone.


def _checked(reason: str) -> str:
    reason = " ".join(reason.replace("\0", "").split())
    if len(reason) > LONGEST_REASON:
        raise UserError(f"A reason has at most {LONGEST_REASON} characters.")
    return reason


def _record(review: Review, state: str, reason: str) -> list[PlatformChange]:
    author, links = authors.current(), review.links
    if not links:  # The history also lists a decision on late logs or on an upgrade.
        what = "Reviewed new figures"
        change = Change.objects.create(user=author.user, via=author.via, what=what, details=review.other_causes())
        links = [change.on_platforms.create(platform=review.platform)]
    decided = PlatformChange.objects.filter(pk__in=[link.pk for link in links])
    if state == State.REJECTED and (author.user is None or author.user.is_staff):
        # Staff keep the lists of user agents, so they decide for every provider.
        decided |= PlatformChange.objects.filter(change__in=review.changes, state=State.WAITING)
    decided.update(state=state, decided_by=author.user, decided_at=timezone.now(), decision_reason=reason)
    return links


def _reject_changes(review: Review) -> list[str]:
    said, is_clean = [], True
    months = _counted_with(review)
    for change in review.changes:
        if change.on_platforms.filter(state__in=(State.WAITING, State.APPROVED)).exists():
            said.append(f"“{change}” stays, since other providers share it. Your months keep their figures.")
            is_clean = False
        elif change.alters_set_up and take_back(change):
            said.append(f"A later change had built on “{change}”, and stays. If it moves figures, it waits for review.")
            is_clean = False
    for month in months:
        each, _ = MonthReview.objects.get_or_create(month=month, defaults={"method": upgrading.method()})
        by_commands = any(not authors.Author(via=link.change.via).needs_review for link in waiting.changes_since(each))
        if is_clean and (by_commands or waiting.late_logs(each).exists()):
            _count_again(each)  # What they did is then restated as it would have been.
        elif any(change.reverted for change in review.changes):
            each.doubt = each.doubt or MonthReview.Doubt.REJECTED
            each.stop_waiting()
        else:
            _keep_figures(each)
        each.save()
    return said or ["The set-up is put back." if any(each.reverted for each in review.changes) else _KEPT]


def _counted_with(review: Review) -> set[Month]:
    """The published months whose days were counted again since one of the changes."""
    months = {each.month for each in review.months}
    for link in review.links:
        now = recording.revisions(link.platform)
        published = link.platform.months.filter(state=Month.State.PUBLISHED)
        months |= {each for each in published if link.reads_logs or now.get(str(each)) != link.revisions.get(str(each))}
    return months


def _reject_figures(review: Review) -> list[str]:
    logs = logs_to_withdraw(review)
    emptied = [each for each in review.months if set(waiting.late_logs(each)) & set(logs)]
    for log in logs:
        withdraw(log)
    for each in review.months:
        if each in emptied:
            each.doubt = each.doubt or MonthReview.Doubt.REJECTED
            each.stop_waiting()
        else:
            _keep_figures(each)
        each.save()
    withdrawn = [f"{log.name} is withdrawn." for log in logs]
    return withdrawn if len(emptied) == len(review.months) else [*withdrawn, _KEPT]


def _count_again(review: MonthReview) -> None:
    month = Month.objects.get(pk=review.month_id)
    review.stop_waiting()
    reason = next(iter(month.pending_reasons), "The month was counted again.")
    staleness.mark_period(month.platform, reason, month.start, last_day(month.start))


def _keep_figures(review: MonthReview) -> None:
    """Its days still give the rejected figures. The digest stays, so that only other ones are asked about."""
    digest = review.digest
    review.stop_waiting()
    review.digest, review.doubt = digest, review.doubt or MonthReview.Doubt.REJECTED
