"""Keeps a new release of Counterweb from restating the months that an earlier one counted, unseen."""

from ingest import changes, counting, events
from ingest.changes import reverting
from ingest.changes.sandbox import sandbox
from ingest.models import PartDay
from ingest.models.review import MonthReview
from ingest.months import fresh_count, waiting
from ingest.months.recounting import recount
from reports.core import storage
from reports.models import Month


def method() -> str:
    return f"{events.FORMAT_VERSION}.{counting.VERSION}"


def needs_recount(review: MonthReview) -> bool:
    return method() not in (review.method, review.recounted_with)


def start_recount(month: Month, review: MonthReview) -> None:
    """Reads its logs and counts all of its days with this release, so that its figures never mix two.

    An open month needs that too: a line that two releases read differently would not be seen as a repeat.
    """
    with changes.unrecorded():
        recount(month.platform, month.start, month.start, reason=next(iter(month.pending_reasons), ""))
        MonthReview.objects.filter(pk=review.pk).update(recounted_with=method())


def moves_figures(month: Month, review: MonthReview) -> bool:
    """For a month that now differs: whether it would without the logs and changes that came since it was counted."""
    made = [link.change for link in waiting.changes_since(review) if link.change.alters_set_up]
    if not (made or waiting.late_logs(review).exists()):
        return True
    with storage.scratch() as folder:
        with sandbox():
            for change in made:
                reverting.put_back(change)
            PartDay.objects.filter(part__log__platform=month.platform, part__log__gt=review.last_log).delete()
            counts = fresh_count.count(month, folder)
        return fresh_count.differs(folder, month.version, counts)
