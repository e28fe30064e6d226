"""The pages that list titles, databases and items."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import urlencode

from reports.core.web.paging import page_of
from reports.formats.sheets import Sheet
from reports.portal import listings
from reports.portal.pages import csv_counts, with_period
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period


def _browse(
    kind: type[listings.Listing], request: PageRequest, scope: Scope, period: Period, pk: int | None = None
) -> HttpResponse:
    """With `pk`, only what belongs to that title."""
    within = None if pk is None else get_object_or_404(scope.content.titles, pk=pk)
    listing, rows, heading = kind(request.GET, period, scope.content), scope.rows(period.months), kind.__name__
    sums = listing.sums(rows.filter(title=within) if within else rows, with_unused=not within)
    if "download" in request.GET:
        columns = ["Name", "Data_Type", *listing.identifiers]
        body = (
            [*(getattr(entry, column.lower()) for column in columns), *csv_counts(counts)]
            for entry, counts in listing.described(sums)
        )
        head = [*columns, *(measure.counter_name for measure in listing.measures)]
        return Sheet(f"{heading} {scope.name} {period}", {}, head, body).response("csv")
    page = page_of(request, sums)
    context = {"heading": heading, "listing": listing, "period": period, "within": within, "page": page}
    # An entry's page gets the whole query: it applies the filters of use, and keeps the rest for the way back.
    kept = {name: str(value) for name, value in request.GET.items() if value and name not in ("from", "to")}
    context["query"] = "&".join(filter(None, [period.query, urlencode(kept)]))
    return render(request, "portal/browse.html", context | {"rows": list(listing.described(page))})


titles = with_period("Titles")(partial(_browse, listings.Titles))
databases = with_period("Databases")(partial(_browse, listings.Databases))
title_items = with_period("Items")(partial(_browse, listings.Items))
# A year of The World's items can be a million rows, so that list opens on one month.
items = with_period("Items", months=lambda scope: 12 if scope.institution else 1)(partial(_browse, listings.Items))
