"""What the catalog holds, for checking a load."""

from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from reports.core.web.paging import page_of, search_text
from reports.models import Database, Item, Platform
from reports.usage.access import PageRequest


def _found(request: PageRequest, entries: QuerySet[Any], *identifiers: str) -> QuerySet[Any]:
    if text := search_text(request)[:200]:
        exact = (Q((f"{name}__iexact", text)) for name in ("key", *identifiers))
        entries = entries.filter(Q(Q(name__icontains=text), *exact, _connector=Q.OR))
    return entries.filter(from_log=True) if request.GET.get("from_log") else entries


def titles(request: PageRequest, platform: Platform) -> HttpResponse:
    found = _found(request, platform.titles.all(), "doi", "isbn", "print_issn", "online_issn")
    page = page_of(request, found.order_by("name", "pk"))
    listed = Item.objects.filter(title__in=[title.pk for title in page], role=Item.Role.LISTED)
    counts = dict(listed.values_list("title").annotate(Count("pk")))
    rows = [(title, counts.get(title.pk, 0)) for title in page]
    return render(request, "setup/titles.html", {"page": page, "rows": rows})


def items(request: PageRequest, platform: Platform) -> HttpResponse:
    found = _found(request, platform.items.filter(role=Item.Role.LISTED), "doi")
    title = None
    if (pk := search_text(request, "title")).isdecimal() and len(pk) < 18:
        title, found = platform.titles.filter(pk=pk).first(), found.filter(title=int(pk))
    # By id, since that is the order of the index.
    page = page_of(request, found.order_by("key").select_related("title").prefetch_related("access_changes"))
    return render(request, "setup/items.html", {"page": page, "title": title})


def databases(request: PageRequest, platform: Platform) -> HttpResponse:
    found = _found(request, platform.databases.exclude(key=Database.ALL_KEY))
    return render(request, "setup/databases.html", {"page": page_of(request, found.order_by("name", "pk"))})
