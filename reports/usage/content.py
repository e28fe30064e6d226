"""The part of a platform's catalog that someone may see: all of it, or a partner's own."""

import hashlib
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet

from reports.models import Database, Item, Partner, Platform, Title
from reports.usage.rows import Rows

# In place of the publisher's own words about a partial month, which may name another's title or an institution.
LOSS_FOR_PARTNERS = "Some usage of this month is lost."


def spelling(platform: Platform, publisher: str) -> str:
    """The same in any letter case, and with the platform's id that reports put before an id with no namespace."""
    plain = " ".join(unicodedata.normalize("NFC", publisher).casefold().split())
    return plain.removeprefix(f"{platform.key.casefold()}:")


def publisher_names(platform: Platform, name: str = "", ids: str = "") -> set[str]:
    """The spellings by which a partner can name a title's publisher."""
    return {spelling(platform, each) for each in (name, *ids.split(";"))} - {""}


@dataclass
class Content:
    """Look entries up here and not in the platform, and another's are then as unknown as those that do not exist."""

    platform: Platform
    partner: Partner | None = None

    @property
    def titles(self) -> QuerySet[Title]:
        return self.platform.titles.filter(self._own_titles if self.partner else Q())

    @property
    def items(self) -> QuerySet[Item]:
        if not self.partner:
            return self.platform.items.all()
        own = Q(title__in=self.titles.values("pk")) | Q(pk__in=self._untitled_ids)
        return self.platform.items.filter(own | Q(title=None, component_of__in=Item.objects.filter(own)))

    @property
    def databases(self) -> QuerySet[Database]:
        """For a partner, those that hold some of its content."""
        if not self.partner:
            return self.platform.databases.all()
        lists = (each.values_list("databases", flat=True).distinct() for each in (self.titles, self.items))
        keys = {key for found in lists for listed in found for key in listed}
        return self.platform.databases.filter(key__in=[*keys, Database.ALL_KEY])

    @property
    def condition(self) -> Q:
        """On stored usage. Searches, AI responses and denials that name nothing have no title or item, and so fail it.

        It lists the ids, where a subquery would do, because a query's text is the key of its cached result.
        """
        if not self.partner:
            return Q()
        return Q(title__in=self._title_ids) | Q(title=None, item__in=self._untitled_ids)

    @property
    def item_condition(self) -> Q:
        """Needed as well where items are named, in a query that is not cached.

        A month that is closed or waits for review keeps an item's usage under the title that it has left.
        """
        return Q(item=None) | Q(item__in=self.items.values("pk")) if self.partner else Q()

    def limit(self, rows: Rows) -> Rows:
        return rows.filter(self.condition) if self.partner else rows

    def fingerprint(self) -> str:
        """For the key of a cache: it changes whenever the partner gains or loses content."""
        return hashlib.sha256(repr((self._title_ids, self._untitled_ids)).encode()).hexdigest() if self.partner else ""

    @cached_property
    def _title_ids(self) -> list[int]:
        return sorted(self.titles.order_by().values_list("pk", flat=True))

    @cached_property
    def _own_titles(self) -> Q:
        assert self.partner
        titles = self.platform.titles.order_by()
        wanted = {spelling(self.platform, each) for each in self.partner.publishers}
        stated = list(titles.values_list("publisher", "publisher_id").distinct()) if wanted else []
        names = {name for name, _ in stated if wanted & publisher_names(self.platform, name)}
        ids = {text for _, text in stated if wanted & publisher_names(self.platform, ids=text)}
        return Q(key__in=self.partner.titles) | Q(publisher__in=sorted(names)) | Q(publisher_id__in=sorted(ids))

    @cached_property
    def _untitled_ids(self) -> list[int]:
        assert self.partner
        return sorted(self.platform.items.filter(title=None, key__in=self.partner.items).values_list("pk", flat=True))
