"""The pages of funders and of authors. With `format` in the URL, each is its own download."""

from functools import partial
from typing import Any

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.contributors.figures import MEASURES, TooMany, UseByAuthor, UseByContributor, UseByFunder, described
from reports.core.web.paging import page_of
from reports.models import Platform
from reports.usage.access import PageRequest, Scope


def _page(analysis: type[UseByContributor], request: PageRequest, platform: Platform) -> HttpResponseBase:
    result = analysis(Scope(platform, None), request.GET, on_page=True)
    if "format" in request.GET:
        return result.download()
    context: dict[str, Any] = {"noun": result.noun, "period": result.period, "measures": MEASURES, **result.asked}
    if result.asked["of"]:
        contributor, items = result.items()
        page = page_of(request, items)
        totals = zip(MEASURES, map(sum, zip(*(counts for _, counts in items), strict=True)), strict=True)
        context |= {"contributor": contributor, "page": page, "rows": list(described(page)), "totals": list(totals)}
        return render(request, "contributors/items.html", context)
    try:
        context["page"] = page_of(request, result.rows())
    except TooMany as error:
        context["too_many"] = error
    return render(request, "contributors/list.html", context)


funders, authors = partial(_page, UseByFunder), partial(_page, UseByAuthor)
