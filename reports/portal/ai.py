"""What the platform's own AI used, beside what people used. The two are never added."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.formats.sheets import Sheet
from reports.models import Title
from reports.portal.pages import top_bars, with_period
from reports.portal.trends import trends
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.ai_metrics import has_ai_metrics
from reports.usage.measures import BY_AI
from reports.usage.periods import Period

BY_PEOPLE = (m.INVESTIGATIONS, m.REQUESTS)


@with_period("AI usage")
def ai(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    if not has_ai_metrics(scope.platform):
        raise Http404
    responses, *of_content = trends(scope, period, (m.AI_RESPONSES, *BY_AI), access_method="Agent")
    found = of_content if scope.partner else [responses, *of_content]
    months = period.months if of_content[0].total else []  # Without a chunk, no title or item needs to be searched for.
    by_ai = scope.rows(months).filter(access_method="Agent")
    sums = sorted(by_ai.grouped("title", BY_AI), key=lambda row: (-row[1], row))
    if "download" in request.GET:
        head = ["Title", *(measure.counter_name for measure in (*BY_AI, *BY_PEOPLE))]
        rows = [[title.name, *counts] for title, counts in _beside_people(scope, period, sums)]
        return Sheet(f"AI usage {scope.name} {period}", {}, head, rows).response("csv")
    page, columns = page_of(request, sums, 10), BY_AI if period.is_ai_only else (*BY_AI, *BY_PEOPLE)
    context = {
        "period": period,
        "trends": found,
        "columns": columns,
        "page": page,
        "rows": [(title, counts[: len(columns)]) for title, counts in _beside_people(scope, period, page)],
        "items": top_bars(scope, period, by_ai, "item", m.AI_CHUNKS),
    }
    return render(request, "portal/ai.html", context)


def _beside_people(scope: Scope, period: Period, sums: Sequence[Any]) -> list[tuple[Title, list[int]]]:
    titles = Title.objects.in_bulk([row[0] for row in sums])
    rows = scope.rows(period.months).by_people()
    if len(titles) < 500:  # The index then finds them, and a longer list may not fit in a query.
        rows = rows.filter(title__in=list(titles))
    people = {pk: counts for pk, *counts in rows.grouped("title", BY_PEOPLE)}
    return [(titles[pk], [*counts, *people.get(pk, [0] * len(BY_PEOPLE))]) for pk, *counts in sums]
