"""The components that pages are made of. They need no `{% load %}`."""

from typing import Any
from urllib.parse import urlencode

from django import template
from django.core.paginator import Page
from django.template import Context
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.text import slugify

from reports.core import brands
from reports.models import Job, Platform
from reports.models.brands import Brand
from reports.portal import menu
from reports.portal.job_progress import cause_for
from reports.usage.access import PublicScope, Scope
from reports.usage.periods import Period, shortcuts

register = template.Library()


@register.simple_tag(takes_context=True)
def usage_url(context: Context, name: str, *args: Any) -> str:
    return context["request"].scope.url(name, *args)


@register.simple_tag(takes_context=True)
def platform_url(context: Context, name: str, *args: Any) -> str:
    return reverse(name, args=[context["request"].platform.pk, *args])


@register.simple_tag(takes_context=True)
def menu_links(context: Context) -> list[menu.Link]:
    request: Any = context.get("request")
    place = getattr(request, "scope", None) or getattr(request, "platform", None)
    if place is None or isinstance(place, PublicScope):
        return []
    analyst = not getattr(request, "manages", True)
    links = menu.links(place, request.path, request.resolver_match.url_name, analyst=analyst)
    for link in links if "refusal" not in context else ():  # A bad month must not follow its author from page to page.
        if kept := urlencode(
            {name: request.GET[name] for name in _kept_for(link.entry, request) if name in request.GET}
        ):
            link.url += f"?{kept}"
    return links


def _kept_for(entry: menu.MenuEntry, request: Any) -> tuple[str, ...]:
    """The parameters that name the months on the screen, and that the entry's page reads too."""
    if {entry.route, request.resolver_match.url_name} <= {"costs", "renewals", "summary"}:
        return ("year", "first_month")
    return ("from", "to") if entry.group == "Usage" or entry.route == "builder" else ()


@register.simple_tag(takes_context=True)
def page_brand(context: Context) -> Brand | None:
    """That of the page's `platform` or `provider`, else the host's. The page for a server error asks no database."""
    if (request := context.get("request")) is None:
        return None
    platform = getattr(request, "platform", None) or context.get("platform")
    provider = platform.provider_id if isinstance(platform, Platform) else getattr(context.get("provider"), "pk", None)
    return brands.of_request(request, provider)


@register.filter
def opens(scope: Scope, route: str) -> bool:
    """Whether to show a link to a `usage_path`."""
    return scope.opens(route)


@register.filter
def words(name: str) -> str:
    """One of COUNTER's names, such as Free_To_Read, with spaces."""
    return name.replace("_", " ")


@register.filter
def number(value: Any) -> str:
    """1,234 or 1,234.5, and a dash for no value."""
    if value is None or value == "":
        return "–"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if isinstance(value, float) else f"{value:,}"


@register.simple_block_tag
def card(content: str, title: str = "", hint: str = "") -> str:
    return render_to_string("components/card.html", {"content": content, "title": title, "hint": hint})


@register.simple_block_tag
def table(content: str, label: str) -> str:
    return render_to_string("components/table.html", {"content": content, "label": label})


@register.simple_block_tag
def notice(content: str, kind: str = "info") -> str:
    return render_to_string("components/notice.html", {"content": content, "kind": kind})


@register.simple_block_tag
def empty_state(content: str, title: str) -> str:
    return render_to_string("components/empty.html", {"content": content, "title": title})


@register.inclusion_tag("components/stat.html")
def stat(label: str, value: Any, hint: str = "", url: str = "") -> dict[str, Any]:
    return {"label": label, "value": value if isinstance(value, str) else number(value), "hint": hint, "url": url}


@register.inclusion_tag("components/copy.html")
def copy_field(label: str, value: str, hint: str = "", number: int = 1) -> dict[str, Any]:
    """`number` tells apart the fields of a page that have the same label."""
    return {"label": label, "value": value, "hint": hint, "id": f"copy-{slugify(label)}-{number}"}


@register.inclusion_tag("components/job.html", takes_context=True)
def job_progress(context: Context, job: Job | None, url: str = "") -> dict[str, Any]:
    return {"job": job, "url": url, "cause": job and cause_for(context["request"].user, job)}


@register.inclusion_tag("components/pagination.html", takes_context=True)
def pagination(context: Context, page: Page) -> dict[str, Any]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return {"page": page, "numbers": numbers, "query": context["request"].GET}


@register.inclusion_tag("components/sort.html", takes_context=True)
def sort_header(
    context: Context, label: str, key: str, current: str, numeric: bool = False, upward: bool = False
) -> dict[str, Any]:
    """A column heading that sets `?sort=`. Numbers sort downward first, unless `upward`."""
    first, second = (f"-{key}", key) if numeric and not upward else (key, f"-{key}")
    return {
        "label": label,
        "numeric": numeric,
        "direction": {key: "ascending", f"-{key}": "descending"}.get(current),
        "next": second if current == first else first,
        "query": context["request"].GET,
    }


@register.inclusion_tag("components/period.html", takes_context=True)
def period_picker(context: Context, period: Period) -> dict[str, Any]:
    query = context["request"].GET
    kept = [(name, value) for name in query if name not in ("from", "to", "page") for value in query.getlist(name)]
    scope = getattr(context["request"], "scope", None)
    spans = shortcuts([month.start for month in period.published], scope and scope.institution)
    return {"period": period, "kept": kept, "query": query, "shortcuts": spans}


@register.filter
def pairs(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    """For a dict whose keys are users' text: in a template, a key called `items` would hide `.items`."""
    return list(mapping.items())
