"""The part of a platform's catalog that someone may see: all of it, or a partner's own."""

from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q, QuerySet

from reports.models import Database, Item, Partner, Platform, Title
from reports.usage.rows import Rows


@dataclass
class Content:
    """Look entries up here and not in the platform, and another's are then as unknown as those that do not exist."""

    platform: Platform
    partner: Partner | None = None

    @property
    def titles(self) -> QuerySet[Title]:
        return self.platform.titles.filter(Q(pk__in=self._title_ids) if self.partner else Q())

    @property
    def items(self) -> QuerySet[Item]:
        own = Q(title__in=self._title_ids) | Q(pk__in=self._untitled_ids) if self.partner else Q()
        return self.platform.items.filter(own)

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

    def limit(self, rows: Rows) -> Rows:
        return rows.filter(self.condition) if self.partner else rows

    def fingerprint(self) -> list[list[int]]:
        """For the key of a cache: it changes whenever the partner gains or loses content."""
        return [self._title_ids, self._untitled_ids] if self.partner else []

    @cached_property
    def _title_ids(self) -> list[int]:
        assert self.partner
        titles = self.platform.titles.order_by()
        wanted = {self._spelling(each) for each in self.partner.publishers} - {""}
        stated = list(titles.values_list("publisher", "publisher_id").distinct()) if wanted else []
        names = {name for name, _ in stated if self._spelling(name) in wanted}
        ids = {text for _, text in stated if wanted.intersection(map(self._spelling, text.split(";")))}
        own = Q(key__in=self.partner.titles) | Q(publisher__in=names) | Q(publisher_id__in=ids)
        return sorted(titles.filter(own).values_list("pk", flat=True))

    @cached_property
    def _untitled_ids(self) -> list[int]:
        assert self.partner
        return sorted(self.platform.items.filter(title=None, key__in=self.partner.items).values_list("pk", flat=True))

    def _spelling(self, text: str) -> str:
        """Reports put the platform's id before a publisher id that has no namespace."""
        return " ".join(text.casefold().split()).removeprefix(f"{self.platform.key.casefold()}:")
