"""A template needs `{% load public %}`."""

from typing import Any

from django import template

from reports.models import Item, Platform
from reports.public.entries import Entry, is_forthcoming
from reports.public.snippets import snippets

register = template.Library()


@register.inclusion_tag("public/_snippets.html")
def embed_snippets(platform: Platform, entry: Entry, with_link: bool = False) -> dict[str, Any]:
    """Nothing, unless its figures are public."""
    is_part = isinstance(entry, Item) and (entry.role or entry.component_of_id)
    is_public = platform.public_usage and not is_part and not is_forthcoming(entry, platform)
    return {"snippets": snippets(platform, entry) if is_public else None, "with_link": with_link}
