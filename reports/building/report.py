import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from reports.building import query
from reports.building.body import Body
from reports.building.dates import Availability
from reports.building.grouping import Grouping
from reports.building.request import ReportRequest
from reports.counter.exceptions import CounterException
from reports.usage.rows import Rows

# Up to this many stored rows, a report is built while a page waits.
QUICK_ROWS = 50_000
# How many stored rows are read to find each title or item of a sample.
_ROWS_EACH = 100


@dataclass(frozen=True)
class Report:
    """A finished report. Writing it needs no further query."""

    request: ReportRequest
    exceptions: list[CounterException]
    created: dt.datetime
    body: Body


def build(
    request: ReportRequest, *, sample: int | None = None, between_items: Callable[[], None] | None = None
) -> Report:
    """With `sample`, the report has at most that many of its titles or items, each with its full figures.

    `between_items` may raise, to give the work up.
    """
    available = Availability(request)
    usage = query.filtered(request, available.months)
    if sample and request.definition.master in ("TR", "IR"):
        usage = _some_of(usage, request, sample)
    body = Body(Grouping(request, available.months).entries(query.sums(request, usage)), between_items)
    exceptions = [*available.exceptions(empty=not body.row_count), *request.exceptions]
    return Report(request, exceptions, timezone.now().astimezone(dt.UTC).replace(microsecond=0), body)


def estimate(request: ReportRequest, most: int = QUICK_ROWS + 1) -> int:
    """How many stored rows the report reads, counted up to `most`. Above QUICK_ROWS, make it a job."""
    return _count(query.usage_of(request, Availability(request).months), request, most)


def rows_included(request: ReportRequest, most: int) -> int:
    """How many stored rows pass the report's filters, counted up to `most`."""
    return _count(query.filtered(request, Availability(request).months), request, most)


def _count(usage: Rows, request: ReportRequest, most: int) -> int:
    return usage.sample([query.SUBJECTS[request.definition.master] or "data_type"], most).count()


def _some_of(usage: Rows, request: ReportRequest, count: int) -> Rows:
    by_item = request.definition.master == "IR"
    rows = usage.sample(["title", "item" if by_item else "title_or_item"], count * _ROWS_EACH)
    found = list(dict.fromkeys((title, abs(pk) if by_item or not title else None) for title, pk in rows))[:count]
    titles, items = {title for title, _ in found if title}, {item for _, item in found if item}
    # Naming the titles lets the index find their items' rows.
    wanted = Q(title__in=titles, item__in=items) if by_item else Q(title__in=titles)
    if any(title is None for title, _ in found):
        wanted |= Q(title=None, item__in=items)
    return usage.filter(wanted)
