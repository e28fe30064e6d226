"""The reach of open content, and denials as sales leads. With `format` in the URL, each is its own download."""

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from reports.core.web.paging import page_of
from reports.models import Platform
from reports.reach.figures import DenialsQuery, Leads, Reach, ReachQuery
from reports.usage.access import PageRequest
from reports.usage.periods import Period


def reach(request: PageRequest, platform: Platform) -> HttpResponseBase:
    asked = ReachQuery.read(request.GET)
    period = Period.nearest(platform, asked["from"], asked["to"])
    result = Reach(period or Period.of(platform))
    if "format" in request.GET:
        return result.sheet(asked["table"]).response(asked["format"])
    context = {
        "period": period,
        "totals": result.totals(),
        "countries": [(country.name, country.unique) for country in result.countries[:15]],
        "page": page_of(request, result.institutions, 25),
    }
    return render(request, "reach/reach.html", context)


def leads(request: PageRequest, platform: Platform, pk: int | None = None) -> HttpResponseBase:
    institution = None if pk is None else get_object_or_404(platform.provider.institutions, pk=pk)
    asked = DenialsQuery.read(request.GET)
    period = Period.nearest(platform, asked["from"], asked["to"])
    result = Leads(period or Period.of(platform))
    if "format" in request.GET:
        return result.sheet(institution).response(asked["format"])
    page = page_of(request, result.titles(institution) if institution else result.institutions)
    context = {"period": period, "institution": institution, "page": page, "recorded": result.period.records_denials()}
    return render(request, "reach/lead.html" if institution else "reach/leads.html", context)
