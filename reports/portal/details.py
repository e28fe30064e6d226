"""A page for each title, database and item."""

from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from reports.counter.explanations import SPECIAL_YOPS
from reports.counter.vocabulary import BOOK_TYPES
from reports.models import Database
from reports.portal.listings import UseFilters
from reports.portal.pages import shares, top_bars, with_period
from reports.portal.trends import trends
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period
from reports.usage.rows import Rows

FACTS = {
    "Publisher": "publisher", "Authors": "authors", "Published": "publication_date", "Version": "article_version",
    "Print ISSN": "print_issn", "Online ISSN": "online_issn", "ISBN": "isbn", "DOI": "doi", "URI": "uri",
}  # fmt: skip
MOST_YEARS = 10


@with_period("Title")
def title(request: PageRequest, scope: Scope, period: Period, pk: int) -> HttpResponse:
    entry = get_object_or_404(scope.content.titles, pk=pk)
    unique = m.TITLE_REQUESTS if entry.data_type in BOOK_TYPES else m.UNIQUE_REQUESTS
    filters = UseFilters(request.GET, period)
    rows = scope.rows(period.months).filter(title=entry, **filters.conditions)
    context = {
        "items": top_bars(scope, period, rows, "item", period.main_measure, filters.query(period)),
        "years": _by_year(rows, period.main_measure),
        "access_types": shares(rows, "access_type", period.main_measure),
    }
    return _page(request, period, entry, (m.REQUESTS, unique, m.INVESTIGATIONS, m.DENIALS), context)


@with_period("Database")
def database(request: PageRequest, scope: Scope, period: Period, pk: int) -> HttpResponse:
    entry = get_object_or_404(Database, platform=scope.platform, pk=pk)
    filters = UseFilters(request.GET, period)
    rows = scope.rows(period.months).filter(database=entry, **filters.conditions)
    context = {
        "titles": top_bars(scope, period, rows, "title", period.main_measure, filters.query(period)),
        "data_types": shares(rows, "data_type", period.main_measure),
    }
    shown = (m.REQUESTS, m.INVESTIGATIONS, m.DATABASE_SEARCHES, m.DENIALS)
    return _page(request, period, entry, shown, context)


@with_period("Item")
def item(request: PageRequest, scope: Scope, period: Period, pk: int) -> HttpResponse:
    entry = get_object_or_404(scope.content.items.select_related("title"), pk=pk)
    return _page(request, period, entry, (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.DENIALS), {})


def _page(
    request: PageRequest, period: Period, entry: Any, shown: tuple[m.Measure, ...], more: dict[str, Any]
) -> HttpResponse:
    kind, filters = entry._meta.model_name, UseFilters(request.GET, period)
    facts = [(label, value) for label, field in FACTS.items() if (value := getattr(entry, field, None))]
    context = {
        "entry": entry,
        "kind": kind,
        "measure": period.main_measure,
        "period": period,
        "facts": [(label, "; ".join(value) if isinstance(value, list) else value) for label, value in facts],
        "trends": trends(
            request.scope, period, m.BY_AI if period.is_ai_only else shown, **{kind: entry}, **filters.conditions
        ),
        "filters": filters,
        "query": filters.query(period),
    }
    if kind != "database" and request.scope.institution is None:  # Only The World has countries.
        rows = request.scope.rows(period.months).filter(**{kind: entry}, **filters.conditions)
        context["countries"] = dict(rows.grouped("country", [period.main_measure]))
    return render(request, "portal/detail.html", context | more)


def _by_year(rows: Rows, measure: m.Measure) -> list[tuple[str, int]]:
    """By YOP, newest first, with the backfile as one bar."""
    sums = dict(rows.grouped("yop", [measure]))
    years = sorted(sums.keys() - SPECIAL_YOPS.keys(), reverse=True)
    bars: Counter[str] = Counter()
    for year in sorted(sums, reverse=True):
        backfile = len(years) > MOST_YEARS and year < years[MOST_YEARS - 2]
        label = f"Before {years[MOST_YEARS - 2]}" if backfile else str(year)
        bars[SPECIAL_YOPS.get(year, label)] += sums[year]
    return list(bars.items())
