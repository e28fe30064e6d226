"""With unknown_items = "create": catalog entries made from what the logs say.

Where lines disagree, the value that sorts first wins, so the entries do not depend on the order of uploads.
"""

import contextlib
import datetime as dt
import json
import re
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar, cast

from django.db import transaction
from django.db.models import QuerySet

from ingest.counting import staleness
from ingest.counting.workspace import Counting
from reports.counter import vocabulary
from reports.models import Item, Platform, Title

Entry = TypeVar("Entry", Title, Item)
_REASON = "The logs told more about some content."
_UNSPECIFIED = "Unspecified"
_TITLE_TYPE_OF_ITEM = {item: title for title, item in vocabulary.ITEM_TYPE_OF_TITLE.items()}
_COUNTED_FIELDS = {"data_type", "title", "yop", "publication_date", "doi", "databases"}


def create_entries(counting: Counting) -> bool:
    """Returns whether the catalog may differ from DuckDB's copy of it."""
    counting.run("unknown_entries")
    described = counting.rows("FROM described_entries")
    databases = [name for (name,) in counting.rows("FROM unknown_databases")]
    if not described and not databases:
        return False
    with transaction.atomic():
        platform = counting.platform
        staleness.lock(platform)  # Two workers must not make two entries of two spellings.
        keys = _create_databases(platform, databases)
        titles = _Entries(platform, platform.titles.filter(from_log=True))
        listed = platform.titles.filter(from_log=False).in_bulk({row[2] for row in described if row[2]})
        for item_name, name, found, data_type, _, named in described:
            if name and found not in listed:
                titles.merge(name, [] if item_name else keys(named), data_type=_title_type(name, data_type))
        titles.save()
        items = _Entries(platform, platform.items.filter(from_log=True, role=Item.Role.LISTED).select_related("title"))
        for name, title_name, found, data_type, description, named in described:
            if name:
                title = listed.get(found) or (titles.known[title_name.lower()] if title_name else None)
                details = _details(description)
                items.merge(name, keys(named), title=title, data_type=_item_type(data_type, title), **details)
        _date_new_segments(counting, items.known.values())
        items.save()
        staleness.mark_content(platform, _REASON, titles=titles.miscounted, items=items.miscounted)
        # The days being counted read the catalog again. Others may have used these segments' books as a whole.
        segments = [
            item.pk for item in items.added if item.title and item.title.data_type not in vocabulary.SERIAL_TYPES
        ]
        counted = [day for (day,) in counting.rows("FROM days")]
        staleness.mark_content(platform, _REASON, items=segments, but=counted)
    return True


class _Entries(Generic[Entry]):
    def __init__(self, platform: Platform, stored: QuerySet[Entry]) -> None:
        self.platform = platform
        self.model: type[Entry] = stored.model
        self.known: dict[str, Entry] = {entry.key.lower(): entry for entry in stored}
        self.changed: dict[int, Entry] = {}
        self.added: list[Entry] = []
        self.miscounted: set[int] = set()

    def merge(self, key: str, databases: list[str], **values: Any) -> None:
        entry = self.known.get(key.lower())
        if entry is None:
            entry = self.model(platform=self.platform, key=key, name=key, data_type=_UNSPECIFIED, from_log=True)
            self.known[key.lower()] = entry
        named_by_key = entry.name == entry.key
        if re.fullmatch(r"10\.\d{4,9}/\S+", key):
            values.setdefault("doi", key)
        for field, value in {"key": key, **values}.items():
            old = None if field == "name" and named_by_key else getattr(entry, field)
            if value not in (None, _UNSPECIFIED) and (not old or old == _UNSPECIFIED or _rank(value) < _rank(old)):
                self._set(entry, field, value)
        listed: list[str] = cast(Any, entry).databases
        if set(databases) - set(listed):
            self._set(entry, "databases", sorted({*listed, *databases}))
        if named_by_key and not values.get("name"):
            entry.name = entry.key

    def _set(self, entry: Entry, field: str, value: Any) -> None:
        setattr(entry, field, value)
        if entry.pk:
            self.changed[entry.pk] = entry
            if field in _COUNTED_FIELDS:
                self.miscounted.add(entry.pk)

    def save(self) -> None:
        self.added = [entry for entry in self.known.values() if not entry.pk]
        self.model.objects.bulk_create(self.added, batch_size=2_000)
        for entry in self.changed.values():
            entry.save()


def _date_new_segments(counting: Counting, items: Iterable[Item]) -> None:
    """A log gives no date. That it names a chapter now must not add the chapter to its book in earlier months."""
    new = [item for item in items if not item.pk and item.title and item.title.data_type not in vocabulary.SERIAL_TYPES]
    [(month,)] = counting.rows("SELECT date_trunc('month', min(day))::DATE FROM days")
    if new and counting.platform.months.published_from_logs().filter(start__lt=month).exists():
        for item in new:
            item.segment_from = month


def _rank(value: Any) -> Any:
    return value.key.lower() if isinstance(value, Title) else value


def _create_databases(platform: Platform, names: Iterable[str]) -> Callable[[list[str] | None], list[str]]:
    """Returns a function that gives the ids of databases named in any letter case."""
    keys = {key.lower(): key for key in platform.databases.values_list("key", flat=True)}
    for name in names:
        if name.lower() not in keys:
            keys[name.lower()] = name
            platform.databases.create(key=name, name=name, data_type="Database_Aggregated", from_log=True)
    return lambda named: [keys[name.lower()] for name in named or () if name.lower() in keys]


def _title_type(name: str, stated: str | None) -> str | None:
    if stated in vocabulary.TITLE_TYPES:
        return stated
    if stated in _TITLE_TYPE_OF_ITEM:
        return _TITLE_TYPE_OF_ITEM[stated]
    if re.fullmatch(r"\d{4}-\d{3}[\dXx]", name):
        return "Journal"
    return "Book" if re.fullmatch(r"97[89]\d{10}", name.replace("-", "")) else None


def _item_type(stated: str | None, title: Title | None) -> str | None:
    if stated in vocabulary.ITEM_TYPES:
        return stated
    return vocabulary.ITEM_TYPE_OF_TITLE.get(stated or (title.data_type if title else ""))


def _details(description: str | None) -> dict[str, Any]:
    """What can be used of an event's description. A log's mistake here must not fail the count."""
    told = {name: str(value).strip() for name, value in (json.loads(description or "{}") or {}).items() if value}
    details: dict[str, Any] = {name: told[name] for name in ("name", "doi", "uri") if told.get(name)}
    if authors := [author.strip() for author in told.get("authors", "").split("|") if author.strip()]:
        details["authors"] = authors
    if re.fullmatch(r"[0-9]{4}", told.get("yop", "")):
        details["yop"] = int(told["yop"]) or None
    with contextlib.suppress(ValueError):
        details["publication_date"] = dt.date.fromisoformat(told.get("publication_date", ""))
    return details
