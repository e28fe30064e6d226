"""Takes published months back."""

import datetime as dt

from django.db import transaction
from django.utils import timezone

from ingest.counting import staleness
from ingest.months import notices, readiness
from reports.core import jobs
from reports.core.errors import UserError
from reports.models import Month, Platform, Restatement

LONGEST_REASON = 500


def one_line(text: str) -> str:
    return " ".join(text.replace("\0", "").split())


@transaction.atomic
def unpublish(platform: Platform, first: dt.date, last: dt.date, reason: str) -> list[Month]:
    """Take back all the published months among these, or none. They stay open until they are published by hand."""
    reason = one_line(reason)
    if not 0 < len(reason) <= LONGEST_REASON:
        raise UserError(f"Say why, in at most {LONGEST_REASON} characters. Librarians see the reason.")
    staleness.lock(platform)
    months = list(platform.months.published().filter(start__range=(first, last)).select_for_update())
    if not months:
        raise UserError(
            f"{first:%Y-%m} is not published."
            if first == last
            else f"None of {first:%Y-%m} to {last:%Y-%m} is published."
        )
    if closed := next((month for month in months if month.state == Month.State.CLOSED), None):
        raise UserError(
            f"{closed} is closed: its logs were deleted, so it could not be mended. Nothing was taken back."
        )
    for month in months:
        month.state, month.published_at, month.unpublished_at = Month.State.OPEN, None, timezone.now()
        month.holds, month.of_repository = readiness.holds(month), None
        month.save(update_fields=["state", "published_at", "unpublished_at", "holds", "of_repository"])
        notices.tell(month, Restatement.Kind.UNPUBLISHED, reason, notices.readers(month))
    jobs.enqueue("settle", platform)
    return months


def editions_concerned(platform: Platform, months: list[Month]) -> str:
    """A sentence on the frozen Usage Factors that rest on these months, if there are any."""
    years = {month.start.year + later for month in months for later in (0, 1)}
    frozen = ", ".join(str(each.year) for each in platform.editions.filter(year__in=years).order_by("year"))
    return f"The frozen Usage Factors of {frozen} stay as they are." if frozen else ""
