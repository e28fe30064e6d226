"""The World's use by the reader's country."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from reports.counter.countries import country_name
from reports.formats.sheets import Sheet
from reports.portal.pages import with_period
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period

BY_PEOPLE = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS)


@with_period("Countries")
def countries(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    if scope.institution:  # Its usage is stored without countries.
        raise Http404
    measures = m.BY_AI if period.is_ai_only else BY_PEOPLE
    sums = scope.rows(period.months).filter(access_method=period.main_method).grouped("country", measures)
    sums.sort(key=lambda row: (not row[0], -row[1], row[0]))  # An unknown country comes last.
    rows = [(country_name(code), code, counts) for code, *counts in sums]
    if "download" in request.GET:
        head = ["Country_Name", "Country_Code", *(measure.counter_name for measure in measures)]
        body = [[name, code, *counts] for name, code, counts in rows]
        return Sheet(f"Countries {scope.name} {period}", {}, head, body).response("csv")
    context = {"period": period, "measures": measures, "rows": rows, "mapped": {row[0]: row[1] for row in sums}}
    return render(request, "portal/countries.html", context)
