from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from reports.portal.alerts import RECENT, current_notices, restatements, taken_back
from reports.portal.pages import shares, top_bars, with_period
from reports.portal.trends import trends
from reports.usage import measures
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period


@with_period("Dashboard")
def dashboard(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    unique = request.GET.get("count") == "unique"
    requests = measures.UNIQUE_REQUESTS if unique else measures.REQUESTS
    investigations = measures.UNIQUE_INVESTIGATIONS if unique else measures.INVESTIGATIONS
    shown = (requests, investigations, measures.SEARCHES, measures.DENIALS)
    usage = scope.rows(period.months)
    restated = restatements(scope).filter(created_at__gte=timezone.now() - RECENT, month__unpublished_at=None)
    rows = usage.by_people()
    titles = top_bars(scope, period, rows, "title", requests)
    context = {
        "period": period,
        "taken_back": taken_back(scope),
        "unique": unique,
        "requests": requests,
        "newest": period.published[-1],
        "trends": trends(scope, period, shown),
        "titles": titles,
        # A repository's items may have no titles at all.
        "items": [] if titles else top_bars(scope, period, rows, "item", requests),
        "access_types": shares(rows, "access_type", requests),
        "data_types": shares(rows, "data_type", requests),
        "mined": dict(usage.grouped("access_method", [requests])).get("TDM"),
        "restated": sorted({each.month.start for each in restated}),
        "notices": current_notices(scope.platform)[:3],
    }
    return render(request, "portal/dashboard.html", context)
