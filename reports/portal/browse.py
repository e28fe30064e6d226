"""The lists of titles, databases and items."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from reports.core.chunking import chunks
from reports.core.web.paging import page_of
from reports.formats.sheets import Sheet
from reports.models import Title
from reports.portal import filters
from reports.portal.pages import csv_counts, with_period
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period

Sums = list[tuple[Any, ...]]
MOST_UNUSED = 200


@dataclass(frozen=True)
class Listing:
    heading: str
    filter: type[filters.UsageFilter]
    measures: tuple[m.Measure, ...]
    identifiers: dict[str, str]  # For the download: each heading with its field.


_USE = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.DENIALS)
_TITLE_IDS = {"DOI": "doi", "ISBN": "isbn", "Print_ISSN": "print_issn", "Online_ISSN": "online_issn"}
TITLES = Listing("Titles", filters.TitleFilter, _USE, _TITLE_IDS)
DATABASES = Listing("Databases", filters.DatabaseFilter, (*_USE, m.DATABASE_SEARCHES), {})
ITEMS = Listing("Items", filters.ItemFilter, _USE, {"DOI": "doi"})


@with_period("Titles")
def titles(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    return _browse(request, period, TITLES)


@with_period("Databases")
def databases(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    return _browse(request, period, DATABASES)


# A year of The World's items can be a million rows, so that list opens on one month.
@with_period("Items", months=lambda scope: 12 if scope.institution else 1)
def items(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    return _browse(request, period, ITEMS)


@with_period("Items")
def title_items(request: PageRequest, scope: Scope, period: Period, pk: int) -> HttpResponse:
    title = get_object_or_404(scope.platform.titles, pk=pk)
    return _browse(request, period, ITEMS, title)


def _browse(request: PageRequest, period: Period, listing: Listing, within: Title | None = None) -> HttpResponse:
    form, rows = listing.filter(request.GET, request.platform), period.usage(request.scope.institution)
    rows = rows.filter(title=within) if within else rows
    sums = form.narrow(rows).grouped(form.key, listing.measures) if form.is_valid() else []
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in ("name", *(measure.key for measure in listing.measures)):
        sort = "-requests"
    if not within and form.is_valid():
        sums += _unused(sums, listing, form)
    _sort(sums, sort, listing)
    if "download" in request.GET:
        return _sheet(request.scope, sums, listing, period).response("csv")
    page = page_of(request, sums)
    context = {
        "listing": listing,
        "period": period,
        "within": within,
        "form": form,
        "route": form.key,
        "sort": sort,
        "page": page,
        "rows": list(_described(page, listing, period)),
    }
    return render(request, "portal/browse.html", context)


def _sort(sums: Sums, sort: str, listing: Listing) -> None:
    key, downward = sort.removeprefix("-"), sort.startswith("-")
    sums.sort()  # Ties then keep their order from page to page.
    if key == "name":
        ids = [row[0] for row in sums]
        # A query holds only so many values. A longer list has much of the catalog anyway.
        wanted = {"pk__in": ids} if len(ids) <= 10_000 else {"pk__range": (ids[0], ids[-1])}
        names = dict(listing.filter.model.objects.filter(**wanted).values_list("pk", "name"))
        sums.sort(key=lambda row: names[row[0]].casefold(), reverse=downward)
    else:
        column = [measure.key for measure in listing.measures].index(key) + 1
        sums.sort(key=lambda row: row[column], reverse=downward)


def _unused(sums: Sums, listing: Listing, form: filters.UsageFilter) -> Sums:
    """Someone who looks a title up by name wants to hear that nobody used it."""
    if form.changed_data != ["q"]:
        return []
    used = {row[0] for row in sums}
    found = form.matches(form.cleaned_data["q"]).values_list("pk", flat=True)[: len(used) + MOST_UNUSED]
    return [(pk, *[0] * len(listing.measures)) for pk in found if pk not in used]


def _described(sums: Sequence[Any], listing: Listing, period: Period) -> Iterator[tuple[Any, list[int | None]]]:
    catalog = listing.filter.model.objects.select_related("title") if listing is ITEMS else listing.filter.model.objects
    for batch in chunks(sums):
        entries = catalog.in_bulk([row[0] for row in batch])
        for pk, *counts in batch:
            yield entries[pk], period.where_recorded(listing.measures, counts)


def _sheet(scope: Scope, sums: Sums, listing: Listing, period: Period) -> Sheet:
    columns = ["Name", "Data_Type", *listing.identifiers, *(measure.counter_name for measure in listing.measures)]
    rows = (
        [entry.name, entry.data_type, *(getattr(entry, id) for id in listing.identifiers.values()), *csv_counts(counts)]
        for entry, counts in _described(sums, listing, period)
    )
    return Sheet(f"{listing.heading} {scope.name} {period}", {}, columns, rows)
