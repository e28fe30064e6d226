"""A library's pages. With `format` in the URL, each is its own download."""

import calendar

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.library import renewal, surveys
from reports.library.costs import CostPerUse
from reports.library.holdings import records
from reports.usage.access import PageRequest, Scope

_SHOWN = 25


def _years(scope: Scope, *more: int) -> list[int]:
    published = (start.year for start in scope.platform.months.published().values_list("start", flat=True))
    return sorted({*more, *published}, reverse=True)


def costs(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = CostPerUse(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    # The dearest use first: a cost without any use, then by cost per use, and titles without a cost last.
    titles = sorted(result.titles, key=lambda line: line.cost_order, reverse=True)
    held_years = records.stored(scope.platform, result.institution).values_list("year", flat=True).distinct()
    context = {"costs": result, "page": page_of(request, titles), "years": _years(scope, result.year, *held_years)}
    return render(request, "library/costs.html", context | {"privacy": records.PRIVACY})


def renewals(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = renewal.Renewal(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    context = {
        "renewal": result,
        "years": _years(scope, result.year),
        "page": page_of(request, result.unused, _SHOWN),
        "denied": result.denied[:_SHOWN],
        "yops": renewal.recent_yops(result.by_yop),
    }
    return render(request, "library/renewals.html", context)


def survey(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = surveys.Survey(scope, request.GET)
    if "format" in request.GET:
        return result.download()
    years = _years(scope, result.year)
    context = {"survey": result, "years": [years[0] + 1, *years], "months": list(enumerate(calendar.month_name))[1:]}
    about = {"name": surveys.NAME, "edition": surveys.EDITION, "notes": surveys.NOTES, "left_out": surveys.LEFT_OUT}
    return render(request, "library/survey.html", context | about)
