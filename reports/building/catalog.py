"""Describes the platform, databases, titles and items that a report lists."""

from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Count, Q

from reports.building import identifiers
from reports.building.entries import About
from reports.building.request import ReportRequest
from reports.core.periods import last_day
from reports.counter import columns as col
from reports.counter.data_types import SUPPLEMENTS
from reports.counter.vocabulary import BOOK_TYPES, ITEM_TYPE_OF_TITLE
from reports.models import Database, Item, Title

_TITLE_FIELDS = (
    "pk", "key", "name", "data_type", "publisher", "publisher_id", "doi", "isbn", "print_issn", "online_issn", "uri",
    "databases",
)  # fmt: skip
_ITEM_FIELDS = (
    "pk", "key", "name", "data_type", "role", "title", "doi", "uri", "authors", "publication_date", "article_version",
    "databases",
)  # fmt: skip


class Description(NamedTuple):
    about: About
    parent: About
    # An item's own, which it has as a component.
    data_type: str = ""
    # Whether the release has a Data_Type for a book that is used whole, and this is one.
    whole_book: bool = False


class Catalog:
    def __init__(self, request: ReportRequest) -> None:
        self._request = request
        self._platform = request.platform
        self._provider = request.platform.provider.name
        self._with_parents = request.shows(*col.PARENT)
        self._with_authors = request.shows("Authors", "Component_Authors")

    def subjects(self, ids: Collection[int]) -> dict[int, Description]:
        match self._request.definition.master:
            case "PR":
                return {0: Description({"Platform": self._platform.name}, {})}
            case "DR":
                return {each.pk: Description(self._database(each), {}) for each in self._databases.values()}
            case "TR":
                untitled = self.items([-pk for pk in ids if pk < 0])
                return {**self._titles([pk for pk in ids if pk > 0]), **{-pk: each for pk, each in untitled.items()}}
        return self.items(ids)

    def _titles(self, ids: Collection[int]) -> dict[int, Description]:
        titles = {row.pk: self._title(row) for row in _rows(Title, ids, _TITLE_FIELDS)}
        if self._request.shows("Book_Segment_Count"):
            segments = Item.objects.filter(
                title__in=ids, title__data_type__in=BOOK_TYPES, role=Item.Role.LISTED, component_of=None
            ).exclude(Q(data_type__in=SUPPLEMENTS) | Q(segment_from__gt=last_day(self._request.last)))
            for pk, count in segments.values_list("title").annotate(Count("pk")):
                titles[pk]["Book_Segment_Count"] = count
        return {pk: Description(about, {}) for pk, about in titles.items()}

    def items(self, ids: Collection[int]) -> dict[int, Description]:
        items = _rows(Item, ids, _ITEM_FIELDS)
        rows = _rows(Title, {item.title for item in items if item.title}, _TITLE_FIELDS)
        titles = {row.pk: (row, self._title(row)) for row in rows}
        return {item.pk: self._item(item, *titles.get(item.title, (None, {}))) for item in items}

    def parents(self, ids: Collection[int]) -> dict[int, About]:
        return {row.pk: self._as_parent(row, self._title(row)) for row in _rows(Title, ids, _TITLE_FIELDS)}

    def _as_parent(self, title: Any, about: About) -> About:
        return {**about, "Data_Type": self._request.release.data_types.get(title.data_type, title.data_type)}

    def _item(self, item: Any, title: Any, about_title: About) -> Description:
        release = self._request.release
        about = self._about(
            item,
            Publisher=about_title.get("Publisher"),
            Publisher_ID=about_title.get("Publisher_ID"),
            Authors=self._with_authors and identifiers.authors(item.authors),
            Publication_Date=item.publication_date and item.publication_date.isoformat(),
            Article_Version=item.article_version,
            DOI=item.doi,
            URI=item.uri,
        )
        if item.role == Item.Role.WHOLE:
            about |= about_title
            if release.whole_book_type and title.data_type in BOOK_TYPES:
                return Description(about, {}, release.whole_book_type, whole_book=True)
        parent = self._parent(item, title, about_title) if self._with_parents else {}
        return Description(about, parent, release.item_types.get(item.data_type, item.data_type))

    def _parent(self, item: Any, title: Any, about_title: About) -> About:
        """Only the pairs of table 3.q."""
        release = self._request.release
        if title and ITEM_TYPE_OF_TITLE.get(title.data_type) == item.data_type:
            return self._as_parent(title, about_title)
        if kinds := release.database_parents.get(item.data_type):
            for key in item.databases or (title.databases if title else ()):
                database = self._databases.get(key)
                if database and (kind := database.type_in(self._request.last)) in kinds:
                    return {**self._database(database), "Data_Type": kind}
        return {}

    def _title(self, title: Any) -> About:
        return self._about(
            title,
            Publisher=title.publisher,
            Publisher_ID=title.publisher_id and identifiers.publisher_ids(title.publisher_id, self._platform.key),
            DOI=title.doi,
            ISBN=title.isbn,
            Print_ISSN=title.print_issn,
            Online_ISSN=title.online_issn,
            URI=title.uri,
        )

    def _database(self, database: Database) -> About:
        # To COUNTER's validator, the bars of the reserved id would separate several values.
        reserved = database.key == Database.ALL_KEY and f"{self._platform.key}:(All)"
        return self._about(database, Publisher=database.publisher, Proprietary_ID=reserved)

    def _about(self, entry: Any, **more: Any) -> About:
        return {
            "Name": entry.name,
            "Publisher": self._provider,
            "Platform": self._platform.name,
            "Proprietary_ID": f"{self._platform.key}:{entry.key}",
            **{name: value for name, value in more.items() if value},
        }

    @cached_property
    def _databases(self) -> dict[str, Database]:
        return {database.key: database for database in self._platform.databases.all()}


def _rows(model: type[Title | Item], ids: Collection[int], fields: tuple[str, ...]) -> list[Any]:
    return list(model.objects.filter(pk__in=ids).values_list(*fields, named=True))
