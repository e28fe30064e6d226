"""A journal's items, with the versions of each work gathered into one, and why some do not count."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Q, QuerySet

from reports.models import Item, Platform, Title
from reports.usage_factor.variants import Variant

UNCOUNTED_VERSIONS = ("AO", "SMUR")
UNCOUNTED_TYPES = ("editorial_board", "subscription_info", "permissions")
ARTICLE_TYPES = ("research", "short_communication", "review")

LEFT_OUT = {
    "undated": "It has neither a publication date nor a YOP.",
    "outside_period": "It was published outside the period.",
    "early_version": "It is an author's original (AO) or a manuscript under review (SMUR).",
    "uncounted_type": "It is an editorial board list, subscription information or permission details.",
    "no_type": "It has no article type, so it is not known to be an article.",
    "not_an_article": "It is not a research article, short communication or review.",
}


class CatalogItem(NamedTuple):
    """What the factor needs of an item. Far quicker to load than the model."""

    pk: int
    key: str
    name: str
    doi: str
    title_id: int | None
    version_of_id: int | None
    publication_date: dt.date | None
    yop: int | None
    article_version: str
    article_type: str
    from_log: bool

    @property
    def countable(self) -> bool:
        return self.article_version not in UNCOUNTED_VERSIONS


@dataclass
class Work:
    """`head` is the item that the others are versions of, and gives the work its date and type."""

    journal: Title
    head: CatalogItem
    versions: list[CatalogItem]

    @property
    def year(self) -> int | None:
        return self.head.publication_date.year if self.head.publication_date else self.head.yop

    @property
    def article_type(self) -> str:
        return self.head.article_type or self.journal.default_article_type

    def requests(self, by_item: Mapping[int, int]) -> int:
        return sum(by_item.get(version.pk, 0) for version in self.versions if version.countable)

    def left_out(self, variant: Variant) -> str:
        """A key of LEFT_OUT, or nothing if the work counts."""
        if not self.year:
            return "undated"
        if self.year not in variant.years:
            return "outside_period"
        if not any(version.countable for version in self.versions):
            return "early_version"
        if self.article_type in UNCOUNTED_TYPES:
            return "uncounted_type"
        if variant.articles_only and self.article_type not in ARTICLE_TYPES:
            return "not_an_article" if self.article_type else "no_type"
        return ""


def journals_of(platform: Platform) -> QuerySet[Title]:
    return platform.titles.filter(data_type="Journal").select_related("subject").order_by("name", "key")


def listed_items(platform: Platform) -> QuerySet[Item]:
    """Without components, whose requests are their item's, and without what counting makes up for books."""
    return platform.items.filter(role=Item.Role.LISTED, component_of=None)


def published_in(variant: Variant) -> Q:
    by_date = Q(publication_date__range=(variant.first_day, variant.last_day))
    return by_date | Q(publication_date=None, yop__in=list(variant.years))


def find_works(platform: Platform, journals: Mapping[int, Title], wanted: Q) -> list[Work]:
    """The works of these journals: those that `wanted` selects, and every one that has several versions."""
    versions = platform.items.filter(version_of__isnull=False)
    items = listed_items(platform).filter(
        wanted | Q(version_of__isnull=False) | Q(pk__in=versions.values("version_of"))
    )
    entries = {row[0]: CatalogItem(*row) for row in items.order_by("pk").values_list(*CatalogItem._fields)}
    groups = defaultdict(list)
    for entry in entries.values():
        groups[_head(entry, entries)].append(entry)
    works = []
    for head, group in groups.items():
        group.sort(key=lambda entry: entry.pk != head)
        # A preprint may have no title, while the version that names it is in a journal.
        title = next((entry.title_id for entry in group if entry.title_id), 0)
        if title in journals:
            works.append(Work(journals[title], entries[head], group))
    return works


def _head(entry: CatalogItem, entries: Mapping[int, CatalogItem]) -> int:
    chain = [entry.pk]
    while (named := entries[chain[-1]].version_of_id or 0) in entries:
        if named in chain:  # Versions that name each other are still one work.
            return min(chain[chain.index(named) :])
        chain.append(named)
    return chain[-1]
