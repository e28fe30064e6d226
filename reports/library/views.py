"""A library's pages. With `format` in the URL, each is its own download."""

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.library import renewal, surveys, years
from reports.library.cost_history import CostHistory
from reports.library.costs import CostPerUse, YearQuery
from reports.library.fiscal_year_page import MONTHS
from reports.library.holdings import records
from reports.usage.access import PageRequest, Scope
from reports.usage.parameters import Parameters

_SHOWN = 25


def _with_held_year(scope: Scope, parameters: Parameters) -> Parameters:
    """Early in a year its costs are seldom stored yet, so the page opens on the nearest year that has some."""
    asked = YearQuery.read(parameters)
    if asked["year"]:
        return parameters
    current, held = years.fiscal_year(scope, None, asked["first_month"]).number, years.stored_first_months(scope)
    year = max((year for year in held if year <= current), default=min(held, default=current))
    return {**dict(parameters.items()), "year": str(year)}


def _year_context(result: CostPerUse | renewal.Renewal) -> dict[str, object]:
    scope, first_month = result.scope, result.asked["first_month"]
    return {
        "year": result.year,
        "years": years.year_choices(scope, result.year, first_month),
        "first_month": first_month,
        "keeps_old_months": not first_month and result.year.first_month != years.usual_first_month(scope),
    }


def costs(request: PageRequest, scope: Scope) -> HttpResponseBase:
    scope.require_own()
    result = CostPerUse(scope, _with_held_year(scope, request.GET))
    if "format" in request.GET:
        return result.download()
    # The dearest use first: a cost without any use, then by cost per use, and titles without a cost last.
    titles = sorted(result.costs.titles, key=lambda line: line.cost_order, reverse=True)
    context = {"costs": result.costs, "page": page_of(request, titles), "privacy": records.PRIVACY}
    return render(request, "library/costs.html", context | _year_context(result))


def cost_history(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = CostHistory(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    return render(request, "library/cost_history.html", {"history": result, "page": page_of(request, result.titles())})


def renewals(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = renewal.Renewal(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    context = {
        "renewal": result,
        "page": page_of(request, result.unused, _SHOWN),
        "denied": result.denied[:_SHOWN],
        "yops": renewal.recent_yops(result.by_yop),
    }
    return render(request, "library/renewals.html", context | _year_context(result))


def survey(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = surveys.Survey(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    known = sorted({result.year, *(month.start.year for month in result.period.published)}, reverse=True)
    context = {"survey": result, "years": [known[0] + 1, *known], "months": MONTHS}
    about = {"name": surveys.NAME, "edition": surveys.EDITION, "notes": surveys.NOTES, "left_out": surveys.LEFT_OUT}
    return render(request, "library/survey.html", context | about)
