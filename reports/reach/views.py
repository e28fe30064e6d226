"""The reach of open content, and denials as sales leads. With `format` in the address, each is its own download."""

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from reports.core.web.paging import page_of
from reports.models import Platform
from reports.reach.figures import Leads, Reach
from reports.usage import parameters
from reports.usage.access import PageRequest
from reports.usage.period import Period, chosen_period
from reports.usage.refusals import explains_refusals
from reports.usage.spans import Span


def _months(request: PageRequest, platform: Platform) -> tuple[Period | None, Span]:
    period = chosen_period(request, platform)
    return period, Span(platform, period.first, period.last) if period else parameters.span({}, platform)


@explains_refusals
def reach(request: PageRequest, platform: Platform) -> HttpResponseBase:
    period, span = _months(request, platform)
    result = Reach(span)
    if "format" in request.GET:
        return result.sheet(parameters.choice(request.GET, "table", Reach.PARTS)).response(request.GET)
    context = {
        "period": period,
        "totals": result.totals(),
        "countries": [(country.name, country.unique) for country in result.countries[:15]],
        "page": page_of(request, result.institutions, 25),
    }
    return render(request, "reach/reach.html", context)


@explains_refusals
def leads(request: PageRequest, platform: Platform, pk: int | None = None) -> HttpResponseBase:
    institution = None if pk is None else get_object_or_404(platform.provider.institutions, pk=pk)
    period, span = _months(request, platform)
    result = Leads(span)
    if "format" in request.GET:
        return result.sheet(institution).response(request.GET)
    page = page_of(request, result.titles(institution) if institution else result.institutions)
    context = {"period": period, "institution": institution, "page": page, "recorded": span.records_denials()}
    return render(request, "reach/lead.html" if institution else "reach/leads.html", context)
