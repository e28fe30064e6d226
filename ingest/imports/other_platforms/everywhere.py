"""Use here and on each other platform. Platforms count differently, and people are not AI, so nothing is added up."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from reports.core.periods import add_months, months_between, spans_of_months
from reports.core.web.paging import page_of, search_text
from reports.formats.sheets import FORMATS, Sheet
from reports.models import Platform
from reports.models.imports import ImportedMonth
from reports.portal import listings
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.ai_metrics import has_ai_metrics
from reports.usage.parameters import Choice, PeriodQuery, one_of
from reports.usage.periods import Period, published_months
from reports.usage.rows import Rows

# The first of each is the one that lists and months show.
BY_PEOPLE = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS)
BY_AI = (m.AI_FULL_CHUNKS, m.AI_FULL_ITEMS, m.AI_CHUNKS)
LEADING = (BY_PEOPLE[0], BY_AI[0])
_LISTINGS = {"title": listings.Titles, "item": listings.Items}


class EverywhereQuery(PeriodQuery):
    kind = one_of(list(_LISTINGS))
    format = Choice(FORMATS, required=False)


@dataclass
class Place:
    """A platform with its usage, in those of the months that it has."""

    name: str
    rows: Rows
    starts: list[dt.date]
    has_ai: bool = True

    @property
    def months(self) -> str:
        return spans_of_months(self.starts)

    def _rows(self, measure: m.Measure) -> Rows:
        return self.rows.filter(access_method="Agent") if measure in BY_AI else self.rows.by_people()

    def known(self, kind: str, measure: m.Measure) -> list[dt.date]:
        """A Title Report, say, tells nothing of items. A 0 for such a month would be a claim."""
        plans = self._rows(measure).plans([kind], measure.metrics)
        unknown = {start for plan in plans for _, start in plan.unknown}
        return [start for start in self.starts if start not in unknown and (self.has_ai or measure not in BY_AI)]

    def by_month(self, entry: Any, measure: m.Measure) -> dict[dt.date, int]:
        kind = entry._meta.model_name
        found = dict(self._rows(measure).filter(**{kind: entry}).grouped("month", [measure]))
        return {start: found.get(start, 0) for start in self.known(kind, measure)}

    def by_entry(self, kind: str, measure: m.Measure) -> dict[int, int] | None:
        return dict(self._rows(measure).grouped(kind, [measure])) if self.known(kind, measure) else None

    def warnings(self, kind: str) -> Iterator[str]:
        plans = (plan for each in LEADING for plan in self._rows(each).plans([kind], each.metrics))
        months: dict[str, set[dt.date]] = {}
        for start, causes in (pair for plan in plans for pair in plan.causes.items()):
            for cause in causes:
                months.setdefault(cause, set()).add(start)
        return (f"{self.name}, {spans_of_months(starts)}: {cause}." for cause, starts in months.items())


class Span(NamedTuple):
    """The months that were chosen, of those that any platform has."""

    first: dt.date
    last: dt.date
    choices: Sequence[dt.date]


def _places(platform: Platform, asked: dict[str, Any]) -> tuple[list[Place], Span]:
    """This platform first."""
    own, others = published_months(platform), list(platform.other_platforms.all())
    reported = {}
    for other in others:
        months = ImportedMonth.objects.of(platform, other).available().filter(audience=None)
        reported[other] = sorted(months.values_list("start", flat=True).distinct())
    every = sorted({month.start for month in own}.union(*reported.values())) or [add_months(platform.today(), -1)]
    last = min(max(asked["to"] or every[-1], every[0]), every[-1])
    first, last = sorted((min(max(asked["from"] or add_months(last, -11), every[0]), every[-1]), last))
    own = [month for month in own if first <= month.start <= last]
    places = [Place(platform.name, Rows.of(own, None), [month.start for month in own], has_ai_metrics(platform))]
    for other, starts in reported.items():
        starts = [start for start in starts if first <= start <= last]
        places.append(Place(other.name, Rows.syndicated(other, starts, None), starts))
    return places, Span(first, last, months_between(every[0], every[-1]))


def overview(request: PageRequest, platform: Platform) -> HttpResponse:
    """Titles or items, those first that are used most on any one other platform."""
    asked, text = EverywhereQuery.read(request.GET), search_text(request)[:200]
    kind, (places, span) = asked["kind"], _places(platform, asked)
    columns = [place.by_entry(kind, measure) for place in places for measure in LEADING]
    most: Counter[int] = Counter()
    for column in columns[len(LEADING) :]:
        most |= Counter(column)
    listing = _LISTINGS[kind]({}, Period.of(platform, span.first, span.last), Scope(platform, None).content)
    ids = set(listing.matches(text).values_list("pk", flat=True)) if text else most.keys()
    page = page_of(request, sorted(ids, key=lambda pk: (-most[pk], pk)))
    entries = listing.catalog.in_bulk(list(page))
    rows = [
        (
            entries[pk],
            reverse(f"{kind}-everywhere", args=[platform.pk, pk], query=_months(span)),
            [None if column is None else column.get(pk, 0) for column in columns],
        )
        for pk in page
    ]
    unmatched = platform.reported_entries.filter(syndicated=True, is_matched=False, kind=kind).count()
    context = {"kind": kind, "text": text, "page": page, "rows": rows, "unmatched": unmatched}
    return render(request, "other_platforms/everywhere.html", context | _common(places, span, kind))


def title(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    return _entry(request, platform, get_object_or_404(platform.titles, pk=pk))


def item(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    return _entry(request, platform, get_object_or_404(platform.items.select_related("title"), pk=pk))


def _entry(request: PageRequest, platform: Platform, entry: Any) -> HttpResponse:
    asked, kind, measures = EverywhereQuery.read(request.GET), entry._meta.model_name, (*BY_PEOPLE, *BY_AI)
    places, span = _places(platform, asked)
    figures = [{measure: place.by_month(entry, measure) for measure in measures} for place in places]
    context = _common(places, span, kind)
    if asked["format"]:
        rows = [
            [place.name, f"{start:%Y-%m}", *(of_place[measure].get(start) for measure in measures)]
            for place, of_place in zip(places, figures, strict=True)
            for start in place.starts
        ]
        header = {"Report_Name": "Use everywhere", kind.title(): entry.name, "Warnings": context["warnings"]}
        columns = ["Platform", "Month", *(measure.counter_name for measure in measures)]
        return Sheet(f"use everywhere {entry.key}", header, columns, rows).response(asked["format"])
    context |= {
        "entry": entry,
        "kind": kind,
        "measures": measures,
        "totals": [
            (place, [sum(months.values()) if months else None for months in of_place.values()])
            for place, of_place in zip(places, figures, strict=True)
        ],
        "months": [
            (start, [of_place[measure].get(start) for of_place in figures for measure in LEADING])
            for start in reversed(months_between(span.first, span.last))
        ],
    }
    return render(request, "other_platforms/entry.html", context)


def _months(span: Span) -> dict[str, str]:
    return {"from": f"{span.first:%Y-%m}", "to": f"{span.last:%Y-%m}"}


def _common(places: list[Place], span: Span, kind: str) -> dict[str, Any]:
    return {"places": places, "span": span, "warnings": [each for place in places for each in place.warnings(kind)]}
