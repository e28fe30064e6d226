"""The reach of open content, and denials as sales leads. With `format` in the URL, each is its own download."""

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from reports.core.web.paging import page_of
from reports.models import Platform
from reports.reach.figures import Leads, Reach
from reports.usage.access import PageRequest, Scope


def reach(request: PageRequest, platform: Platform) -> HttpResponseBase:
    result = Reach(Scope(platform, None), request.GET, on_page=True)
    if "format" in request.GET:
        return result.download()
    context = {
        "period": result.period,
        "totals": result.totals(),
        "countries": {country.code: country.unique for country in result.countries},
        "page": page_of(request, result.institutions, 25),
    }
    return render(request, "reach/reach.html", context)


def leads(request: PageRequest, platform: Platform, pk: int | None = None) -> HttpResponseBase:
    institution = None if pk is None else get_object_or_404(platform.provider.institutions, pk=pk)
    result = Leads(Scope(platform, institution), request.GET, on_page=True)
    if "format" in request.GET:
        return result.download()
    page = page_of(request, result.titles() if institution else result.institutions)
    context = {"period": result.period, "institution": institution, "page": page}
    return render(request, "reach/lead.html" if institution else "reach/leads.html", context)
