"""What each outside AI service says that it used, so that its licence can be checked. Reports add them together."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import TruncMonth
from django.http import HttpResponse
from django.shortcuts import render

from ingest.counting import reasons
from ingest.models import Finding, Tally
from reports.core.periods import last_day
from reports.core.web.paging import page_of
from reports.formats.sheets import Sheet
from reports.models import Month, Platform
from reports.usage.access import PageRequest
from reports.usage.parameters import PeriodQuery
from reports.usage.periods import Period

Kind = Finding.Kind
OF_CONTENT = (Kind.SERVICE_CHUNKS, Kind.SERVICE_FULL_CHUNKS, Kind.SERVICE_ITEMS, Kind.SERVICE_FULL_ITEMS)
KINDS = (Kind.SERVICE_RESPONSES, *OF_CONTENT)
_MOST_USED = (f"-{Kind.SERVICE_CHUNKS}", "name", "title__key")
HEADINGS = ("AI responses", "Chunks used", "Chunks of full text", "Items used", "Items in full text")


def ai_services(request: PageRequest, platform: Platform) -> HttpResponse:
    asked = PeriodQuery.read(request.GET)
    period = Period.nearest(platform, asked["from"], asked["to"])
    services = list(platform.sources.filter(outside_ai=True).values_list("name", flat=True))
    chosen = request.GET.get("service", "") if request.GET.get("service") in services else ""
    everything = Finding.objects.filter(month__in=period.months)
    found = everything.filter(name=chosen) if chosen else everything
    lacking = _months_without_figures(platform, period.months)
    if "download" in request.GET:
        return _sheet(found, period, lacking).response("csv")
    totals = {row[0]: row[1:] for row in _sums(everything, KINDS, "name")}
    page = page_of(request, _sums(found, OF_CONTENT, "name", "title__name", "title__key").order_by(*_MOST_USED), 25)
    context = {
        "period": period,
        "headings": HEADINGS,
        "services": [(name, totals.get(name, [0] * len(KINDS))) for name in sorted({*services, *totals})],
        "chosen": chosen,
        "page": page,
        "rows": [(name, title, counts) for name, title, _, *counts in page],
        "lacking": lacking,
    }
    return render(request, "publisher/ai-services.html", context)


def _sums(found: QuerySet[Finding], kinds: tuple[Kind, ...], *keys: str) -> QuerySet[Any, Any]:
    sums = {kind.value: Sum("lines", filter=Q(kind=kind), default=0) for kind in kinds}
    return found.filter(kind__in=kinds).values_list(*keys).annotate(**sums).order_by(*keys)


def _months_without_figures(platform: Platform, months: list[Month]) -> list[Month]:
    """Days that 1.0.0 counted have none by service. Their tallies then have more lines than the findings do."""
    if not months:
        return []
    tallies = Tally.objects.filter(log__platform=platform, log__source__outside_ai=True, reason=reasons.COUNTED)
    tallies = tallies.filter(day__range=(months[0].start, last_day(months[-1].start)))
    counted = defaultdict(int, tallies.order_by().values_list(TruncMonth("day")).annotate(Sum("lines")))
    kept = dict(_sums(Finding.objects.filter(month__in=months), (Kind.SERVICE_LINES,), "month"))
    return [month for month in months if kept.get(month.pk, 0) < counted[month.start]]


def _sheet(found: QuerySet[Finding], period: Period, lacking: list[Month]) -> Sheet:
    def rows() -> Iterator[list[Any]]:
        for name, start, key, title, *counts in _sums(
            found, KINDS, "name", "month__start", "title__key", "title__name"
        ):
            is_whole = "no" if any(month.start == start for month in lacking) else "yes"
            yield [name, f"{start:%Y-%m}", key, title, *counts, is_whole]

    head = ("Service", "Month", "Title id", "Title", *(str(kind.label) for kind in KINDS), "Whole month")
    return Sheet(f"AI services {period}", {}, head, rows())
