"""The finding of titles, items and databases that imported reports name and the catalog lacks."""

from django.http import HttpResponse
from django.shortcuts import render

from ingest.imports import storing
from ingest.publisher.findings import tabs_of
from reports.core.web.paging import page_of
from reports.counter import columns as col
from reports.formats.sheets import Sheet
from reports.models import Platform
from reports.models.imports import ReportedEntry
from reports.usage.access import PageRequest

_COLUMNS = (*col.IDENTIFIERS, "Publisher", "Parent_Title")


def unmatched(request: PageRequest, platform: Platform) -> HttpResponse:
    entries = storing.unmatched(platform).order_by("-kind", "name", "pk")
    if request.GET.get("download"):
        rows = (
            [each.kind, each.name, each.syndicated, *(each.cells.get(name, "") for name in _COLUMNS)]
            for each in entries.iterator()
        )
        return Sheet("not-in-the-catalog", {}, ("Kind", "Name", "Other_Platform", *_COLUMNS), rows).response("csv")
    page = page_of(request, entries)
    context = {"tabs": tabs_of(platform), "page": page, "rows": [(each, _identifiers(each)) for each in page]}
    return render(request, "publisher/reported_entries.html", context)


def _identifiers(entry: ReportedEntry) -> list[tuple[str, str]]:
    return [(name, entry.cells[name]) for name in col.without(col.IDENTIFIERS, "URI") if name in entry.cells]
