"""What to copy into another site to show a title's or an item's figures there."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.html import escape

from reports.accounts.links import absolute
from reports.models import Platform, Title
from reports.public import entries
from reports.public.images import CHART_HEIGHT, CHART_WIDTH

# Without `crossorigin`, a browser would send our cookies from a site of the same domain.
_LINKED_IMAGE = '<a href="{}"><img src="{}" alt="{}"{} crossorigin="anonymous" referrerpolicy="no-referrer"></a>'


class Snippets(NamedTuple):
    page_path: str
    chart_path: str
    badge_path: str
    chart_html: str
    badge_html: str
    json_url: str


def snippets(platform: Platform, entry: entries.Entry) -> Snippets:
    """By DOI where that finds it, since a table may yet replace an id that came from Crossref or a log."""
    origin, is_title = absolute("", platform.provider_id), isinstance(entry, Title)
    name = entry.doi if entry.doi and entries.find(platform, entry.doi, titles_only=is_title) == entry else entry.key
    query = "?kind=title" if is_title and entries.find(platform, name) != entry else ""
    page, chart, badge, json = (
        reverse(f"embed-{word}", args=[platform.key, name]) + query for word in ("page", "chart", "badge", "usage")
    )

    def html(image: str, alt: str, size: str = "") -> str:
        return _LINKED_IMAGE.format(escape(origin + page), escape(origin + image), alt, size)

    size = f' width="{CHART_WIDTH}" height="{CHART_HEIGHT}"'
    chart_html, badge_html = html(chart, "Chart of requests by month", size), html(badge, "Total requests")
    return Snippets(page, chart, badge, chart_html, badge_html, origin + json)
