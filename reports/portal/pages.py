"""What the pages about published usage share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from reports.core.web.charts import Bar
from reports.models.usage import UsageQuerySet
from reports.usage import figures
from reports.usage.access import PageRequest, Scope, View
from reports.usage.measures import Measure
from reports.usage.period import Period, chosen_period


def with_period(heading: str, months: Callable[[Scope], int] = lambda scope: 12) -> Callable[[View], View]:
    """Calls `view(request, scope, period, ...)`, or says that nothing is published yet."""

    def decorate(view: View) -> View:
        @wraps(view)
        def page(request: PageRequest, scope: Scope, **arguments: Any) -> Any:
            period = chosen_period(request, scope.platform, months(scope))
            return view(request, scope, period, **arguments) if period else unpublished(request, heading)

        return page

    return decorate


def unpublished(request: PageRequest, heading: str) -> HttpResponse:
    return render(request, "portal/unpublished.html", {"heading": heading})


def top_bars(scope: Scope, period: Period, rows: UsageQuerySet, field: str, measure: Measure) -> list[Bar]:
    """The most used titles or items, each with a link to its page."""
    best = figures.top(rows, field, measure)
    return [Bar(entry.name, total, f"{scope.url(field, entry.pk)}?{period.query}") for entry, total in best]


def shares(rows: UsageQuerySet, field: str, measure: Measure) -> list[Bar]:
    """A measure by Access_Type or Data_Type, largest first."""
    sums = sorted(figures.grouped(rows, field, [measure]), key=lambda row: -row[1])
    return [Bar(name.replace("_", " "), total) for name, total in sums]
