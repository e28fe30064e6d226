"""The publisher's pages of the Usage Factor, on today's figures."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.models import Platform, Subject
from reports.usage.access import PageRequest, Scope
from reports.usage_factor import editions, ufj1
from reports.usage_factor.journal import Journal
from reports.usage_factor.queries import LiveFactors
from reports.usage_factor.ranking import Computation
from reports.usage_factor.variants import Variant, available
from reports.usage_factor.works import journals_of

NOTES = {"method": ufj1.METHOD, "own_choices": ufj1.OWN_CHOICES, "about_subjects": ufj1.SUBJECTS}


def _context(platform: Platform, variant: Variant) -> dict[str, Any]:
    years = sorted({variant.year, *(period.year for period in available(platform))}, reverse=True)
    return {"variant": variant, "years": years, "tab": "factors", **NOTES}


def overview(request: PageRequest, platform: Platform) -> HttpResponse:
    variant = LiveFactors(Scope(platform, None), request.GET).variant
    due = editions.year_due(platform)
    context = _context(platform, variant) | {"due": due, "deadline": due and editions.deadline(due)}
    try:
        ranking = Computation(platform, variant).ranking()
    except UserError as error:
        return render(request, "usage_factor/overview.html", context | {"unpublished": error})
    ids = dict(Subject.objects.values_list("name", "pk"))
    groups = ranking.by_subject()
    context |= {
        "ranking": ranking,
        "unranked": groups.pop("", []),
        "subjects": [(ids[name], name, factors) for name, factors in groups.items()],
    }
    return render(request, "usage_factor/overview.html", context)


def subject(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    chosen = get_object_or_404(Subject.objects.filter(titles__platform=platform).distinct(), pk=pk)
    computation = Computation(platform, LiveFactors(Scope(platform, None), request.GET).variant)
    factors = [factor for factor in computation.factors if factor.subject == chosen.name]
    context = _context(platform, computation.variant) | {"subject": chosen, "factors": factors}
    return render(request, "usage_factor/subject.html", context)


def journal(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    title = get_object_or_404(journals_of(platform), pk=pk)
    computation = Computation(platform, LiveFactors(Scope(platform, None), request.GET).variant)
    detail = Journal(computation, title)
    context = _context(platform, computation.variant) | {
        "journal": detail,
        "rank": detail.rank(),
        "history": detail.history(),
        "page": page_of(request, detail.counted, 25),
    }
    return render(request, "usage_factor/journal.html", context)


def download(request: PageRequest, platform: Platform) -> HttpResponseBase:
    return LiveFactors(Scope(platform, None), request.GET).download()
