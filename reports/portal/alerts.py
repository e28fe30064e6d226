"""New months, restatements and notices, and the page that lists the first two."""

import datetime as dt

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from reports.core.web.paging import page_of
from reports.models import Notification, Platform, Restatement
from reports.usage.access import PageRequest, Scope

RECENT = dt.timedelta(days=60)


def restatements(scope: Scope) -> QuerySet[Restatement]:
    """Those that changed this audience's figures, newest first."""
    changed = Q(institutions=scope.institution) if scope.institution else Q(world=True)
    return Restatement.objects.filter(changed, month__platform=scope.platform).select_related("month")


def taken_back(scope: Scope) -> list[Restatement]:
    """Why each month that is still taken back went, for those that went lately."""
    gone = restatements(scope).filter(
        kind=Restatement.Kind.UNPUBLISHED, month__unpublished_at__gt=timezone.now() - RECENT
    )
    return list({each.month_id: each for each in gone.reverse()}.values())


def current_notices(platform: Platform) -> QuerySet[Notification]:
    today = platform.today()
    return platform.notifications.filter(Q(end_date=None) | Q(end_date__gte=today), start_date__lte=today + RECENT)


def alerts(request: PageRequest, scope: Scope) -> HttpResponse:
    news = [(month.published_at, month, None) for month in scope.platform.months.published() if month.published_at]
    changes = [(each.created_at, each.month, each) for each in restatements(scope)]
    again = {month for _, month, each in changes if each.kind == Restatement.Kind.REPUBLISHED}
    news = [each for each in news if each[1] not in again]
    newest_first = sorted([*news, *changes], key=lambda each: (each[0], each[1].start), reverse=True)
    context = {"page": page_of(request, newest_first, 20), "by_email": settings.EMAIL_ENABLED}
    return render(request, "portal/alerts.html", context)
