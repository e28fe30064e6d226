"""What the pages about published usage share."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from reports.core.web.charts import Bar
from reports.usage.access import PageRequest, Scope, View
from reports.usage.measures import Measure
from reports.usage.parameters import PeriodQuery
from reports.usage.periods import Period
from reports.usage.rows import Rows


def with_period(heading: str, months: Callable[[Scope], int] = lambda scope: 12) -> Callable[[View], View]:
    """Calls `view(request, scope, period, ...)`, or says that nothing is published yet."""

    def decorate(view: View) -> View:
        @wraps(view)
        def page(request: PageRequest, scope: Scope, **arguments: Any) -> Any:
            asked = PeriodQuery.read(request.GET)
            period = Period.nearest(scope.platform, asked["from"], asked["to"], months(scope))
            return view(request, scope, period, **arguments) if period.published else unpublished(request, heading)

        return page

    return decorate


def unpublished(request: PageRequest, heading: str) -> HttpResponse:
    return render(request, "portal/unpublished.html", {"heading": heading})


def csv_counts(counts: Iterable[int | None]) -> list[int | str]:
    return ["not recorded" if count is None else count for count in counts]


def top_bars(scope: Scope, period: Period, rows: Rows, field: str, measure: Measure, query: str = "") -> list[Bar]:
    """The most used titles or items, each with a link to its page."""
    best = rows.top(field, measure, 12)
    entries = scope.content.titles if field == "title" else scope.content.items
    names = dict(entries.filter(pk__in=dict(best)).values_list("pk", "name"))
    best = [each for each in best if each[0] in names]  # An item may have left a partner's title since.
    return [Bar(names[pk], total, f"{scope.url(field, pk)}?{query or period.query}") for pk, total in best]


def shares(rows: Rows, field: str, measure: Measure) -> list[Bar]:
    """A measure by Access_Type or Data_Type, largest first."""
    sums = sorted(rows.grouped(field, [measure]), key=lambda row: -row[1])
    return [Bar(name.replace("_", " "), total) for name, total in sums]
