"""Finds reported entries by the identifiers and authors that their reports gave."""

from collections.abc import Iterable

from django.db.models import Q

from reports.core.identifiers import bare_doi, comparable


def spelling(identifier: str) -> str:
    """The same for the ways in which one identifier is written."""
    return comparable(bare_doi(identifier.strip())).casefold().replace("|", " ")


def between_bars(values: Iterable[str]) -> str:
    return "".join(f"|{value}" for value in dict.fromkeys(values)) + "|"


def author_patterns(value: str) -> tuple[str, ...]:
    """They match a whole name or identifier in a list such as `|A One|B Two (ORCID:0000-0002-1825-0097)|`."""
    identifier = value.rpartition("/")[2].rpartition(":")[2] or value
    return f"|{value}|", f"|{value} (", f":{identifier})", f"/{identifier})"


def passing(filter_name: str, values: Iterable[str], prefix: str = "reported__") -> Q:
    """The condition of a filter that names content: on imported usage, or without `prefix` on reported entries."""
    if filter_name in ("Author", "Item_Contributor"):
        lookups = [("search_authors__contains", text) for each in values for text in author_patterns(each.casefold())]
    else:
        lookups = [("search_ids__contains", f"|{spelling(each)}|") for each in values]
    return Q(*[(prefix + lookup, text) for lookup, text in lookups], _connector=Q.OR)
