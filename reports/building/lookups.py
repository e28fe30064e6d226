"""The filters that name content. Each gives a condition on stored usage."""

import re
from collections.abc import Callable

from django.db.models import F, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat, Lower, Replace
from django.db.models.lookups import IContains

from reports.counter.definitions import Values
from reports.models import Item, Platform, Title
from reports.usage.content import Content
from reports.usage.imported import names


class UnusableError(Exception):
    """The filter is ignored, and the header says why."""

    def __init__(self, code: int, reason: str) -> None:
        super().__init__(reason)
        self.code = code


def _database(catalog: Content, master: str, values: Values) -> Q:
    wanted, platform = values[0].casefold(), catalog.platform
    databases = list(catalog.databases)
    ids = [each.pk for each in databases if each.name.casefold() == wanted] or [
        each.pk for each in databases if wanted in (each.key.casefold(), f"{platform.key}:{each.key}".casefold())
    ]
    reported = platform.reported_entries.filter(names.passing("Database", values, prefix=""), kind="database")
    if not (ids or (not catalog.partner and reported.exists())):
        raise UnusableError(3060, "names no database of this platform")
    return Q(database__in=ids)


def _item_id(catalog: Content, master: str, values: Values) -> Q:
    """In IR, a title stands for its items. In TR, an item without a title is one."""
    titles = list(titles_named(catalog, values).values_list("pk", flat=True))
    # A whole book has its title's id, and is found as that title.
    items = dict(items_named(catalog, values).exclude(role=Item.Role.WHOLE).values_list("pk", "title"))
    parts = any(items.values())
    if parts and titles and len(values) > 1:
        raise UnusableError(3061, "names both titles and items")
    if parts and master == "TR" and not titles:
        raise UnusableError(3060, "names an item, and this report has titles")
    if master == "TR":
        return Q(title__in=titles) | Q(title=None, item__in=list(items))
    return Q(item__in=list(items)) if parts else Q(title__in=titles) | Q(item__in=list(items))


def items_named(catalog: Content, values: Values) -> QuerySet[Item]:
    return _named(catalog.items, catalog.platform, values)


def titles_named(catalog: Content, values: Values) -> QuerySet[Title]:
    numbers = [re.sub(r"[- ]", "", value).upper() for value in values]
    issns = [f"{number[:4]}-{number[4:]}" for number in numbers if len(number) == 8]
    isbns = [number for number in numbers if len(number) == 13]
    titles, platform = catalog.titles.alias(digits=Replace("isbn", Value("-"))), catalog.platform
    return _named(titles, platform, values, Q(print_issn__in=issns) | Q(online_issn__in=issns) | Q(digits__in=isbns))


def _named(entries: QuerySet, platform: Platform, values: Values, *others: Q) -> QuerySet:
    keys = {*values, *(value.removeprefix(f"{platform.key}:") for value in values)}
    dois = {match[0].lower() for value in values if (match := re.search(r"10\.[\d.]+/.+", value))}
    named = Q(Q(key__in=keys), Q(lower_doi__in=dois), Q(uri__in=values), *others, _connector=Q.OR)
    return entries.alias(lower_doi=Lower("doi")).filter(named)


def _author(catalog: Content, master: str, values: Values) -> Q:
    """Matches a whole name or identifier in a list such as `A One|B Two (ORCID:0000-0002-1825-0097)`."""
    wanted = Q()
    for value in values:
        for text in names.author_patterns(value):
            wanted |= Q(IContains(F("names"), text))  # Müller is not Muller, as it would be in a search.
    items = catalog.items.alias(names=Concat(Value("|"), "authors", Value("|"), output_field=TextField()))
    return Q(item__in=items.filter(wanted).values("pk"))


FILTERS: dict[str, Callable[[Content, str, Values], Q]] = {
    "Database": _database,
    "Item_ID": _item_id,
    "Author": _author,
    "Item_Contributor": _author,
}
