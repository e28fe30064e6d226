"""Freezing editions, and the pages on which anyone reads the public ones."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from reports.core import change_log
from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.models import Platform
from reports.models.usage_factor import Edition
from reports.usage.access import PageRequest, Scope, explains_refusals
from reports.usage.parameters import Query, one_of, whole_number
from reports.usage_factor import editions, queries
from reports.usage_factor.ranking import Ranking
from reports.usage_factor.variants import available
from reports.usage_factor.views.factors import NOTES


class _Action(Query):
    action = one_of(("freeze", "public", "private", "discard"))
    year = whole_number(YEARS)


def manage(request: PageRequest, platform: Platform) -> HttpResponse:
    if request.method == "POST":
        try:
            done = _act(request, platform)
            change_log.record(platform, f"Usage Factor: {done}")
            messages.success(request, done)
        except UserError as error:
            messages.error(request, str(error))
        return redirect("editions", platform.pk)
    frozen = list(platform.editions.select_related("frozen_by"))
    years = {period.year for period in available(platform)} - {edition.year for edition in frozen}
    unfrozen = [(year, editions.deadline(year)) for year in sorted(years, reverse=True)]
    return render(request, "usage_factor/editions.html", {"editions": frozen, "unfrozen": unfrozen, "tab": "editions"})


def _act(request: PageRequest, platform: Platform) -> str:
    asked = _Action.read(request.POST)
    action, year = asked["action"], asked["year"]
    if action == "freeze":
        editions.freeze(platform, year, request.user)
        return f"The edition of {year} is frozen. It is private until it is made public."
    edition = get_object_or_404(platform.editions, year=year)
    if action == "discard":
        editions.discard(edition)
        return f"The edition of {year} is discarded."
    platform.editions.filter(pk=edition.pk).update(public=action == "public")
    return f"The edition of {year} is now {action}."


def for_librarians(request: PageRequest, scope: Scope) -> HttpResponse:
    return render(
        request, "usage_factor/public_editions.html", {"editions": scope.platform.editions.filter(public=True)}
    )


def _visible(request: HttpRequest, platform: int, year: int) -> Edition:
    return get_object_or_404(editions.readable(get_object_or_404(Platform, pk=platform), request.user), year=year)


@explains_refusals
def read(request: HttpRequest, platform: int, year: int) -> HttpResponse:
    edition = _visible(request, platform, year)
    ranking = Ranking.from_json(queries.frozen_variant(edition, queries.EditionQuery.read(request.GET)).ranking)
    context = {
        "edition": edition,
        "ranking": ranking,
        "variant": ranking.variant,
        "only_12": not edition.variants.filter(months=24).exists(),
        "others": edition.platform.editions.filter(public=True).exclude(pk=edition.pk),
    }
    return render(request, "usage_factor/edition.html", context | NOTES)


@explains_refusals
def download(request: HttpRequest, platform: int, year: int) -> HttpResponseBase:
    return queries.frozen_download(_visible(request, platform, year), request.GET)
