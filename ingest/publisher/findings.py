"""What counting came across that a publisher may want to mend, or just to know."""

from collections.abc import Callable
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import render

from ingest.models import Finding
from reports.core.web.paging import page_of
from reports.formats.sheets import Sheet
from reports.models import Month, Platform
from reports.usage.access import PageRequest
from reports.usage.rows import Figure, Rows, months_of

Kind = Finding.Kind
HELD = (Kind.UNKNOWN_ITEM, Kind.UNKNOWN_TITLE, Kind.UNKNOWN_DATABASE)
AI = (Kind.AI_AGENT, Kind.AI_CRAWLER)
MOST_SHOWN = 50
TABS = (
    ("findings", "Held usage"),
    ("findings-institutions", "Without an institution"),
    ("findings-urls", "Unmatched URLs"),
    ("findings-robots", "Robots"),
)
# The set-up table that mends each kind, with its columns. The first takes the id.
TABLES = {
    "items": (Kind.UNKNOWN_ITEM, ("id", "name", "data_type", "title_id", "doi", "publication_date", "access_type")),
    "titles": (Kind.UNKNOWN_TITLE, ("id", "name", "data_type", "isbn", "print_issn", "online_issn", "doi")),
    "databases": (Kind.UNKNOWN_DATABASE, ("id", "name", "data_type")),
    "institutions": (Kind.UNKNOWN_CUSTOMER, ("customer_id", "name", "country", "contacts")),
}
Content = Callable[[PageRequest, list[Month]], dict[str, Any]]


def tabs_of(platform: Platform) -> list[tuple[str, str]]:
    return [*TABS, *([("findings-imports", "Imported rows")] if platform.imports.exists() else [])]


def totals(months: list[Month], kinds: tuple[str, ...], *more: str) -> QuerySet:
    """Lines by kind and name, the commonest first."""
    found = Finding.objects.filter(month__in=months, kind__in=kinds).values("kind", "name", *more)
    return found.annotate(total=Sum("lines")).order_by("-total", "kind", "name", *more)


def mendable(months: list[Month]) -> list[Month]:
    return [month for month in months if month.state != Month.State.CLOSED]


def unattributed(months: list[Month]) -> dict[str, Any]:
    """The World's investigations, and those of them that no institution has."""
    metric = "Total_Item_Investigations"
    total, without = Rows.counted(months, None).totals(metric, Figure([metric], Q(attributed=False)))
    return {"all": total, "without": without, "share": f"{without / total:.1%}" if total else "–"}


def _page(
    template: str, *, all_months: bool = True
) -> Callable[[Content], Callable[[PageRequest, Platform], HttpResponse]]:
    """Makes a view of a function that gives the content for the months that `?month=` chooses: one, or all."""

    def decorate(content: Content) -> Callable[[PageRequest, Platform], HttpResponse]:
        def view(request: PageRequest, platform: Platform) -> HttpResponse:
            counted = list(months_of(platform).exclude(version=None, basis=0).reverse())  # Also if nothing counted.
            named = request.GET.get("month", "" if all_months or not counted else str(counted[0]))
            chosen = next((month for month in counted if str(month) == named), None)
            context = content(request, [chosen] if chosen else counted)
            if request.GET.get("download") and "download" in context:
                return context["download"].response("csv")
            context |= {"counted": counted, "chosen": chosen, "tabs": tabs_of(platform), "kinds": Kind.choices}
            return render(request, f"publisher/{template}.html", context)

        return view

    return decorate


@_page("held")
def held(request: PageRequest, months: list[Month]) -> dict[str, Any]:
    ids = list(totals(mendable(months), HELD))
    kinds = {row["kind"] for row in ids}
    return {
        "page": page_of(request, ids),
        "tables": [name for name, (kind, _) in TABLES.items() if kind in kinds],
        "has_chapters": any("/chapter/" in row["name"] for row in ids),
    }


@_page("unattributed")
def institutions(request: PageRequest, months: list[Month]) -> dict[str, Any]:
    return {
        "usage": unattributed(months),
        "customers": totals(mendable(months), (Kind.UNKNOWN_CUSTOMER,))[:MOST_SHOWN],
        "page": page_of(request, totals(months, (Kind.NETWORK,))),
    }


@_page("unmatched")
def urls(request: PageRequest, months: list[Month]) -> dict[str, Any]:
    return {"page": page_of(request, totals(months, (Kind.UNMATCHED_URL,)))}


@_page("robots")
def robots(request: PageRequest, months: list[Month]) -> dict[str, Any]:
    return {"page": page_of(request, totals(months, (Kind.ROBOT, Kind.BULK_TOOL)))}


@_page("ai-agents", all_months=False)  # Agents times titles times months can be millions of rows.
def ai_agents(request: PageRequest, months: list[Month]) -> dict[str, Any]:
    by_name, by_title = list(totals(months, AI)), totals(months, AI, "title__key", "title__name")

    def rows() -> Any:
        for row in by_title:
            yield (row["name"], Kind(row["kind"]).label, row["title__key"], row["title__name"], row["total"])

    return {
        "agents": [(row["name"], row["total"]) for row in by_name if row["kind"] == Kind.AI_AGENT],
        "crawlers": [(row["name"], row["total"]) for row in by_name if row["kind"] == Kind.AI_CRAWLER],
        "page": page_of(request, by_title),
        "download": Sheet("ai-agents", {}, ("Name", "Kind", "Title id", "Title", "Fetches (not COUNTER)"), rows()),
    }


def table_to_fill_in(request: PageRequest, platform: Platform, table: str) -> HttpResponse:
    """The ids that logs name and the set-up lacks, as the table that would add them."""
    if table not in TABLES:
        raise Http404
    kind, columns = TABLES[table]
    ids = [row["name"] for row in totals(mendable(list(platform.months.all())), (kind,))]
    rows = ([key, *(key if name == "doi" and key.startswith("10.") else "" for name in columns[1:])] for key in ids)
    return Sheet(table, {}, columns, rows).response("csv")
