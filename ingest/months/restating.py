"""Records that a published month's figures changed."""

from ingest.models.review import MonthReview, RestatementEffect
from ingest.months import effects, upgrading, waiting
from reports.core.signals import month_restated
from reports.models import Month, Restatement


def restate(month: Month, review: MonthReview, effect: effects.Effect, approved_because: str = "") -> Restatement:
    """For a locked month, which the caller then switches and saves."""
    audiences = {audience for audience, _ in effect}
    reason = approved_because or " ".join(month.pending_reasons) or "The month was counted again."
    restatement = Restatement.objects.create(month=month, reason=reason, world=0 in audiences)
    restatement.institutions.set(month.platform.provider.institutions.filter(pk__in=audiences))
    restatement.changes.set(waiting.changes_since(review))
    RestatementEffect.objects.create(
        restatement=restatement,
        effect=effect,
        reviewed=bool(approved_because),
        alarming=effects.is_large(effect) and not approved_because,
    )
    month.changed_at = restatement.created_at
    month_restated.send(Restatement, restatement=restatement)
    return restatement


def catch_up(review: MonthReview, last_log: int, last_change: int) -> None:
    """The month's figures are now those of its days, and nothing waits. The caller saves."""
    review.last_log, review.last_change, review.doubt = last_log, last_change, ""
    if review.recounted_with == upgrading.method():
        review.method = review.recounted_with
    review.stop_waiting()
