"""A library's pages. With `format` in the address, each is its own download."""

import calendar
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.library import parameters, renewal, surveys
from reports.library.holdings import records
from reports.usage.access import PageRequest, Scope
from reports.usage.refusals import explains_refusals, institution_of, own_institution

_SHOWN = 25


def _years(scope: Scope, *more: int) -> list[int]:
    published = (start.year for start in scope.platform.months.published().values_list("start", flat=True))
    return sorted({*more, *published}, reverse=True)


@explains_refusals
def costs(request: PageRequest, scope: Scope) -> HttpResponseBase:
    institution = own_institution(scope)
    result = parameters.costs(scope.platform, institution, request.GET)
    if "format" in request.GET:
        return result.sheet().response(request.GET)
    # The dearest use first: a cost without any use, then by cost per use, and titles without a cost last.
    titles = sorted(result.titles, key=lambda line: line.dearness, reverse=True)
    held_years = records.stored(scope.platform, institution).values_list("year", flat=True).distinct()
    context = {"costs": result, "page": page_of(request, titles), "years": _years(scope, result.year, *held_years)}
    return render(request, "library/costs.html", context | {"privacy": records.PRIVACY})


@explains_refusals
def renewals(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = parameters.renewal(scope.platform, institution_of(scope), request.GET, scope.is_own)
    if "format" in request.GET:
        return parameters.renewal_sheet(result, request.GET, scope.is_own).response(request.GET)
    months = {month: value for point in result.trend for month, value in point.by_month() if value is not None}
    context: dict[str, Any] = {
        "renewal": result,
        "years": _years(scope, result.year),
        "page": page_of(request, result.unused, _SHOWN),
        "denied": result.denied[:_SHOWN],
        "starts": [point.month for point in result.trend],
        "months": months,
        "yops": renewal.recent_yops(result.by_yop),
    }
    return render(request, "library/renewals.html", context)


@explains_refusals
def survey(request: PageRequest, scope: Scope) -> HttpResponseBase:
    result = parameters.survey(scope.platform, institution_of(scope), request.GET)
    if "format" in request.GET:
        return result.sheet().response(request.GET)
    years = _years(scope, result.year)
    context = {"survey": result, "years": [years[0] + 1, *years], "months": list(enumerate(calendar.month_name))[1:]}
    about = {"name": surveys.NAME, "edition": surveys.EDITION, "notes": surveys.NOTES, "left_out": surveys.LEFT_OUT}
    return render(request, "library/survey.html", context | about)
