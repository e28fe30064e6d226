"""Finds the title or item that a public URL names."""

import re
from collections.abc import Callable

from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Lower

from reports.core import identifiers
from reports.core.errors import Doubt
from reports.models import Item, Platform, Title

Entry = Item | Title
_MOST_WITH_ONE_DOI = 50
_LONGEST_CHAIN = 20


def find(platform: Platform, name: str, *, titles_only: bool = False) -> Entry | None:
    """By DOI in any spelling, else by id. An item comes before a title, which may have the same id."""
    name = name.strip()
    if not name or not name.isprintable():
        return None
    # A whole book's item has its title's id, and is found as that title.
    kinds: list[QuerySet] = [Item.objects.exclude(role=Item.Role.WHOLE)] if not titles_only else []
    kinds.append(Title.objects.all())
    for text in dict.fromkeys([name, name.removeprefix(f"{platform.key}:"), name.rstrip("/")]):
        doi = identifiers.bare_doi(re.sub(r"(?i)^(https?):/(?!/)", r"\1://", text))  # Proxies merge slashes.
        for entries in kinds if doi.startswith("10.") else ():
            if len(found := _with_doi(entries, platform, doi)) == 1:
                return found[0]
        for entries in kinds:
            if found := list(entries.filter(platform=platform, key=text)):
                return min(found, key=lambda each: getattr(each, "role", ""))
    return None


def _with_doi(entries: QuerySet, platform: Platform, doi: str) -> list[Entry]:
    """Those from a catalog, else those from logs."""
    # With the platform in the query, SQLite could choose the index of ids, and read all of its items.
    same = entries.alias(lower_doi=Lower("doi")).filter(lower_doi=Lower(Value(doi)))[:_MOST_WITH_ONE_DOI]
    found = [each for each in same if each.platform_id == platform.pk]
    return [each for each in found if not each.from_log] or found


def main_item(item: Item) -> Item:
    """The item that a component's use counts for, or the item itself."""
    for _ in range(_LONGEST_CHAIN):
        item = item.component_of or item
    return item


def is_forthcoming(entry: Entry, platform: Platform) -> bool:
    today, date = platform.today(), getattr(entry, "publication_date", None)
    return date > today if date else (entry.yop or 0) > today.year


def search(platform: Platform, text: str, most: int) -> tuple[list[Title], list[Item]]:
    """By the words of a name or of the authors, or by ISSN or ISBN. Nothing forthcoming is found."""
    words, today = text.rpartition("orcid.org/")[2].split()[:10], platform.today()
    named = Q(*[("name__icontains", word) for word in words])
    written = Q(*[("authors__icontains", word) for word in words])
    isbn, issn = (_number(parse, text) for parse in (identifiers.isbn, identifiers.issn))
    numbered = Q(isbn=isbn) | Q(print_issn=issn) | Q(online_issn=issn)
    titles = platform.titles.filter(named | written | numbered).exclude(yop__gt=today.year)
    items = platform.items.filter(named | written, role=Item.Role.LISTED, component_of=None)
    items = items.exclude(Q(publication_date__gt=today) | Q(publication_date=None, yop__gt=today.year))
    return list(titles[:most]), list(items.select_related("title")[:most])


def _number(parse: Callable[[str], str], text: str) -> str:
    """As the catalog spells it, if the text is such a number."""
    try:
        return parse(text) or text
    except Doubt:
        return text
