"""The public pages about usage. They are the same for everyone, whoever is signed in."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from reports.building.identifiers import all_authors
from reports.core.funders import Funder
from reports.core.web.charts import Bar
from reports.core.web.paging import search_text
from reports.models import Item, Title
from reports.portal.trends import trends
from reports.public import entries
from reports.public.countries import FEWEST_VISITS, METRICS, OTHER
from reports.public.figures import TURNS, Figures, remembered
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.ai_metrics import has_ai_metrics
from reports.usage.periods import Period
from reports.usage.rows import Rows, fingerprint

MOST_READ, MOST_FOUND, MOST_AUTHORS = 10, 50, 20
_AI = (m.AI_CHUNKS, m.AI_FULL_CHUNKS, m.AI_ITEMS)


def overview(scope: Scope) -> dict[str, Any]:
    """What the platform's page shows of its last twelve months."""
    period = Period.nearest(scope.platform, None, None)
    if not period.published:
        return {}
    year, newest = (scope.rows(months).by_people() for months in (period.months, period.months[-1:]))
    # A year of The World's items can be millions of rows, so they are those of one month.
    titles, items = remembered(
        ("most read", fingerprint(period.months)),
        lambda: (year.top("title", m.REQUESTS, MOST_READ), newest.top("item", m.REQUESTS, MOST_READ)),
    )
    ai = trends(scope, period, [m.AI_CHUNKS], access_method="Agent")[0]
    return {
        "period": period,
        "trends": trends(scope, period, (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS)),
        "titles": _bars(scope, Title, titles),
        "items": _bars(scope, Item, items),
        "ai": ai if ai.total and has_ai_metrics(scope.platform) else None,
    }


def title(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    figures = Figures(scope.platform, get_object_or_404(scope.platform.titles, pk=pk))
    return _page(request, figures, {"items": _bars(scope, Item, figures.most_read())})


def item(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    found = get_object_or_404(scope.platform.items.select_related("title"), pk=pk)
    if found.role == Item.Role.WHOLE:
        return redirect(scope.url("title", found.title_id))
    if found.component_of_id:
        return redirect(scope.url("item", entries.main_item(found).pk))
    return _page(request, Figures(scope.platform, found), {"title": found.title})


def _page(request: PageRequest, figures: Figures, more: dict[str, Any]) -> HttpResponse:
    entry, period = figures.entry, figures.period
    requests = {code: counts[METRICS.index("Total_Item_Requests")] for code, counts in figures.countries.items()}
    other = requests.pop(OTHER, 0)
    funders = map(Funder.parse, [*entry.funders, *getattr(more.get("title"), "funders", ())])
    authors = all_authors(entry.authors)
    context = {
        "entry": entry,
        "authors": authors[:MOST_AUTHORS],
        "more_authors": len(authors[MOST_AUTHORS:]),
        "funders": list(dict.fromkeys(funder.name or str(funder) for funder in funders)),
        "period": period,
        "warnings": figures.warnings(),
        "totals": figures.totals,
        "requests": figures.monthly("Total_Item_Requests"),
        "investigations": figures.monthly("Total_Item_Investigations"),
        "countries": {code: count for code, count in requests.items() if count},
        "other_countries": other,
        "fewest_visits": FEWEST_VISITS,
        "ai": _ai_use(figures),
    }
    return render(request, "public/entry.html", context | more)


def _ai_use(figures: Figures) -> dict[str, Any] | None:
    metrics = [measure.counter_name for measure in _AI]
    rows = figures.rows.filter(access_method="Agent").with_any(metrics)
    months = {start: counts for start, *counts in rows.sums(["month"], metrics)}
    if not (months and has_ai_metrics(figures.platform)):
        return None
    period = Period(figures.platform, min(months), figures.published[-1].start, figures.published)
    return {
        "totals": list(zip(_AI, map(sum, zip(*months.values(), strict=True)), strict=True)),
        "starts": period.starts,
        "chunks": {month.start: months.get(month.start, [0])[0] for month in period.months},
    }


def search(request: PageRequest, scope: Scope) -> HttpResponse:
    text, platform = search_text(request)[:300], scope.platform
    if (entry := entries.find(platform, text)) and not entries.is_forthcoming(entry, platform):
        return redirect(scope.url("title" if isinstance(entry, Title) else "item", entry.pk))
    context: dict[str, Any] = {"text": text}
    if text:
        rows = scope.rows(Period.of(platform).published).by_people()
        with TURNS.turn():
            titles, items = entries.search(platform, text, MOST_FOUND)
            context["titles"] = _with_requests(rows, "title", titles)
            context["items"] = _with_requests(rows, "item", items)
        context["is_cut"] = MOST_FOUND in (len(titles), len(items))
    return render(request, "public/search.html", context)


def _with_requests(rows: Rows, key: str, found: Sequence[entries.Entry]) -> list[tuple[entries.Entry, int]]:
    requests = dict(
        iter(rows.filter(**{f"{key}__in": [each.pk for each in found]}).sums([key], ["Total_Item_Requests"]))
    )
    return sorted(((each, requests.get(each.pk, 0)) for each in found), key=lambda pair: (-pair[1], pair[0].name))


def _bars(scope: Scope, model: type[entries.Entry], counts: list[tuple[int, int]]) -> list[Bar]:
    names = dict(model.objects.filter(pk__in=dict(counts)).values_list("pk", "name"))
    return [Bar(names[pk], count, scope.url(model.__name__.lower(), pk)) for pk, count in counts if pk in names]
