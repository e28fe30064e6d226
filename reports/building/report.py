import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from reports.building import query
from reports.building.availability import Availability
from reports.building.body import Body
from reports.building.entries import ReportItem
from reports.building.grouping import Grouping
from reports.building.reported import UNMATCHED, ImportedRows
from reports.building.request import ReportRequest
from reports.counter.exceptions import CounterException
from reports.models import Month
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
    body = Body(_entries(request, available, sample), between_items)
    exceptions = [*available.exceptions(empty=not body.row_count), *request.exceptions]
    return Report(request, exceptions, timezone.now().astimezone(dt.UTC).replace(microsecond=0), body)


def _entries(request: ReportRequest, available: Availability, sample: int | None) -> Iterator[ReportItem]:
    counted, sources = query.filtered(request, available.counted), available.sources
    imported = [source.rows for source in sources]
    if sample and request.definition.master in ("TR", "IR"):
        listed, reported = _some_of([counted, *imported], request, sample)
        counted, imported = counted.filter(listed), [rows.filter(listed | reported) for rows in imported]
    grouping = Grouping(request, available.counted)
    for source, rows in zip(sources, imported, strict=True):
        if not source.other:
            yield from grouping.entries(query.sums(request, counted), ImportedRows(request, source, rows))
            continue
        for entry in grouping.entries((), ImportedRows(request, source, rows)):
            yield entry._replace(about=entry.about | {"Platform": source.other.name_in_reports})


def estimate(request: ReportRequest, most: int = QUICK_ROWS + 1) -> int:
    """How many stored rows the report reads, counted up to `most`. Above QUICK_ROWS, make it a job."""
    return _count(query.usage_of, request, most)


def rows_included(request: ReportRequest, most: int) -> int:
    """How many stored rows pass the report's filters, counted up to `most`."""
    return _count(query.filtered, request, most)


def _count(counted: Callable[[ReportRequest, list[Month]], Rows], request: ReportRequest, most: int) -> int:
    available = Availability(request)
    found = counted(request, available.counted).sample([query.SUBJECTS[request.definition.master] or "data_type"], most)
    imported = (each.rows.sample(["imported_month"], most) for each in available.sources if each.months)
    return min(most, found.count() + sum(each.count() for each in imported))


def _some_of(usages: list[Rows], request: ReportRequest, count: int) -> tuple[Q, Q]:
    """The conditions for some entries of the catalog, and for some reported ones."""
    by_item = request.definition.master == "IR"
    keys, most = ["title", "item" if by_item else "title_or_item"], count * _ROWS_EACH
    rows = [row for usage in usages for row in usage.sample(keys, most) if row[1]]
    found = list(dict.fromkeys((title, abs(pk) if by_item or not title else None) for title, pk in rows))[:count]
    titles, items = {title for title, _ in found if title}, {item for _, item in found if item}
    # Naming the titles lets the index find their items' rows.
    wanted = Q(title__in=titles, item__in=items) if by_item else Q(title__in=titles)
    if any(title is None for title, _ in found):
        wanted |= Q(title=None, item__in=items)
    imported = (usage.filter(UNMATCHED[request.definition.master]) for usage in usages[1:] if usage.has_imports)
    names = dict.fromkeys(name for usage in imported for (name,) in usage.sample(["reported__name"], most))
    return wanted, Q(reported__name__in=list(names)[: count - len(found)]) & UNMATCHED[request.definition.master]
