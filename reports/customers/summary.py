"""One page about an institution's year, for a renewal meeting. Only its own users find costs on it."""

import calendar
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from reports.core.web.charts import Bar
from reports.library import years
from reports.library.costs import YearCosts, YearQuery
from reports.models import Item, Title
from reports.portal.pages import shares
from reports.portal.trends import trends
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period
from reports.usage.rows import Rows

# What fits on one sheet of paper.
MOST_USED, MOST_DENIED = 8, 4


def summary(request: PageRequest, scope: Scope) -> HttpResponse:
    institution, asked = scope.require_institution(), YearQuery.read(request.GET)
    year = years.fiscal_year(scope, asked["year"], asked["first_month"])
    context: dict[str, Any] = {
        "institution": institution,
        "year": year,
        "years": years.year_choices(scope, year, asked["first_month"]),
        "months": list(enumerate(calendar.month_name))[1:],
        "period": year.period,
        "today": scope.platform.today(),
    }
    if year.period.months:
        context |= _usage(scope, year.period)
        costs = YearCosts(scope, year) if scope.is_own else None
        context["costs"] = costs and costs.totals
        # Last, since they tell what imports lacked for the figures above.
        warnings = costs.warnings() if costs and costs.totals else year.period.warnings()
        context["warnings"] = warnings + year.period.year_before_warnings()
    return render(request, "customers/summary.html", context)


def _usage(scope: Scope, period: Period) -> dict[str, Any]:
    main, method = period.main_measure, period.main_method
    shown = m.BY_AI if period.is_ai_only else (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.DENIALS)
    rows = scope.rows(period.months).filter(access_method=method)
    titles = _most(rows, Title, main, MOST_USED)
    return {
        "measure": main,
        "trends": trends(scope, period, shown, access_method=method),
        "most_used": titles or _most(rows, Item, main, MOST_USED),  # A repository's items may have no titles.
        "noun": "Title" if titles else "Item",
        "most_denied": _most(rows, Title, m.DENIALS, MOST_DENIED),
        "access_types": shares(rows, "access_type", main),
        "ai": trends(scope, period, [m.AI_CHUNKS], access_method="Agent")[0].total,
    }


def _most(rows: Rows, model: type[Title | Item], measure: m.Measure, count: int) -> list[Bar]:
    best = rows.top(model.__name__.lower(), measure, count)
    names = dict(model.objects.filter(pk__in=dict(best)).values_list("pk", "name"))
    return [Bar(names[pk], total) for pk, total in best]
