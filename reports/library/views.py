"""A library's pages. With `format` in the URL, each is its own download."""

import calendar
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.library import queries, renewal, surveys
from reports.library.holdings import records
from reports.usage.access import PageRequest, Scope

_SHOWN = 25


def _years(scope: Scope, *more: int) -> list[int]:
    published = (start.year for start in scope.platform.months.published().values_list("start", flat=True))
    return sorted({*more, *published}, reverse=True)


def costs(request: PageRequest, scope: Scope) -> HttpResponseBase:
    asked = queries.CostsQuery.read(request.GET)
    result = queries.costs(scope, asked)
    if "format" in request.GET:
        return result.sheet().response(asked["format"])
    # The dearest use first: a cost without any use, then by cost per use, and titles without a cost last.
    titles = sorted(result.titles, key=lambda line: line.cost_order, reverse=True)
    held_years = records.stored(scope.platform, result.institution).values_list("year", flat=True).distinct()
    context = {"costs": result, "page": page_of(request, titles), "years": _years(scope, result.year, *held_years)}
    return render(request, "library/costs.html", context | {"privacy": records.PRIVACY})


def renewals(request: PageRequest, scope: Scope) -> HttpResponseBase:
    asked = queries.RenewalQuery.read(request.GET)
    result = queries.renewal(scope, asked)
    if "format" in request.GET:
        return result.sheet(asked["table"]).response(asked["format"])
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


def survey(request: PageRequest, scope: Scope) -> HttpResponseBase:
    asked = queries.SurveyQuery.read(request.GET)
    result = queries.survey(scope, asked)
    if "format" in request.GET:
        return result.sheet().response(asked["format"])
    years = _years(scope, result.year)
    context = {"survey": result, "years": [years[0] + 1, *years], "months": list(enumerate(calendar.month_name))[1:]}
    about = {"name": surveys.NAME, "edition": surveys.EDITION, "notes": surveys.NOTES, "left_out": surveys.LEFT_OUT}
    return render(request, "library/survey.html", context | about)
