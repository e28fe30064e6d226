from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from reports.portal.alerts import RECENT, current_notices, restatements, taken_back
from reports.portal.pages import shares, top_bars, with_period
from reports.portal.trends import trends
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period


@with_period("Dashboard")
def dashboard(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    unique, controlled = request.GET.get("count") == "unique", request.GET.get("access_type") == "Controlled"
    everything = scope.rows(period.months)
    ai_chunks = sum(period.by_month(everything.without_notes(), "Total_AI_Investigations").values())
    by_ai = period.is_ai_only or bool(ai_chunks and not period.has_any(everything, m.OF_PEOPLE))
    main, shown = _measures(by_ai=by_ai, unique=unique)
    if scope.partner or controlled:  # Searches and responses belong to no content.
        shown = tuple(measure for measure in shown if measure not in (m.SEARCHES, m.AI_RESPONSES))
    only: dict[str, Any] = {"access_type": "Controlled"} if controlled else {}
    method = "Agent" if by_ai else "Regular"
    usage = everything.filter(**only)
    rows = usage.filter(access_method=method)
    restated = restatements(scope).filter(created_at__gte=timezone.now() - RECENT, month__unpublished_at=None)
    query = f"{period.query}&access_type=Controlled" if controlled else period.query
    titles = top_bars(scope, period, rows, "title", main, query)
    context = {
        "period": period,
        "taken_back": taken_back(scope),
        "unique": unique,
        "controlled": controlled,
        "by_ai": by_ai,
        "ai_chunks": ai_chunks,
        "requests": main,
        "newest": period.published[-1],
        "trends": trends(scope, period, shown, access_method=method, **only),
        "titles": titles,
        # A repository's items may have no titles at all.
        "items": [] if titles else top_bars(scope, period, rows, "item", main, query),
        "access_types": shares(rows, "access_type", main),
        "data_types": shares(rows, "data_type", main),
        "mined": dict(usage.grouped("access_method", [main])).get("TDM"),
        "restated": sorted({each.month.start for each in restated}),
        "notices": current_notices(scope.platform)[:3],
    }
    return render(request, "portal/dashboard.html", context)


def _measures(*, by_ai: bool, unique: bool) -> tuple[m.Measure, tuple[m.Measure, ...]]:
    """The one that ranks content, and those of the tiles."""
    if by_ai:
        pair = (m.AI_ITEMS, m.AI_FULL_ITEMS) if unique else (m.AI_CHUNKS, m.AI_FULL_CHUNKS)
        return pair[0], (m.AI_RESPONSES, *pair)
    pair = (m.UNIQUE_REQUESTS, m.UNIQUE_INVESTIGATIONS) if unique else (m.REQUESTS, m.INVESTIGATIONS)
    return pair[0], (*pair, m.SEARCHES, m.DENIALS)
