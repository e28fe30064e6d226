"""Items wait in a scratch SQLite file until they are written, so that memory stays flat however many they are."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, F, Q, TextField
from django.db.models.functions import Cast

from ingest.setup.plan.drafts import stored_changes
from ingest.setup.records import Values
from reports.models import AccessChange, Item, Platform

# Values are held as the database stores them: lists joined, dates as text.
DEFAULTS: Values = {
    **dict.fromkeys(("key", "name", "data_type", "doi", "uri", "aliases", "authors", "funders", "databases"), ""),
    **dict.fromkeys(("access_type", "article_version", "article_type"), ""),
    **dict.fromkeys(("publication_date", "yop", "segment_from", "title_id", "version_of_id", "component_of_id")),
    **{"from_log": False, "provisional_key": False},
}
COLUMNS = tuple(DEFAULTS)
_AS_TEXT = ("aliases", "authors", "funders", "databases", "publication_date", "segment_from")


@dataclass(slots=True)
class ItemDraft:
    ref: int  # The primary key, or below zero while the item is new.
    old: Values | None
    new: Values  # COLUMNS, and `changes` last.
    source: int = -1  # Which file of this load last named it, and where.
    place: str = ""


class Staging:
    def __init__(self, platform: Platform, folder: Path) -> None:
        self._stored = Item.objects.filter(platform_id=platform.pk or 0, role=Item.Role.LISTED)
        self._has_stored = self._stored.exists()
        self._fetched: dict[str, ItemDraft | None] = {}
        self._indexed: set[bool] = set()
        self._serial = 0
        self.db = sqlite3.connect(folder / "staging.sqlite3")
        self.db.executescript(f"""
            PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -65536;
            CREATE TABLE items (ref INTEGER PRIMARY KEY, source, place, old, {", ".join(COLUMNS)}, changes);
            CREATE UNIQUE INDEX by_key ON items (key);
            CREATE TABLE names (name, ref, provisional, PRIMARY KEY (name, ref)) WITHOUT ROWID;
            CREATE TABLE links (ref, field, name, source, place, PRIMARY KEY (ref, field));
            CREATE TABLE said (ref, day, access_type, place, PRIMARY KEY (ref, day)) WITHOUT ROWID;
        """)
        self._put = f"REPLACE INTO items VALUES ({', '.join('?' * (len(COLUMNS) + 5))})"
        self._has_names = False

    def new_draft(self) -> ItemDraft:
        self._serial += 1
        # Rising, so that SQLite appends, and the items keep the file's order.
        return ItemDraft(self._serial - (1 << 40), None, {**DEFAULTS, "changes": ()})

    def fetch(self, keys: Iterable[str]) -> None:
        """Look up the stored items of these ids in one query, ahead of `by_key`."""
        if self._has_stored:
            self._fetched = dict.fromkeys(keys)
            self._fetched.update((each.new["key"], each) for each in self._read(Q(key__in=list(self._fetched))))

    def by_key(self, key: str) -> ItemDraft | None:
        if row := self.db.execute("SELECT * FROM items WHERE key = ?", (key,)).fetchone():
            return _draft(row)
        if not self._has_stored:
            return None
        stored = self._fetched.pop(key) if key in self._fetched else next(self._read(Q(key=key)), None)
        return None if stored is None or self._staged(stored.ref) else stored  # If staged, it has another id now.

    def by_ref(self, ref: int) -> ItemDraft:
        return self._staged(ref) or next(self._read(Q(pk=ref)))

    def by_name(self, names: Iterable[str], *, provisional: bool) -> ItemDraft | None:
        """An item by its DOI, or by its id in any letter case. With `provisional`, only one that no table named."""
        self._index_stored(provisional)
        if not self._has_names:
            return None
        for name in filter(None, names):
            query = "SELECT ref FROM names WHERE name = ? AND provisional >= ? ORDER BY provisional, ref LIMIT 20"
            for (ref,) in self.db.execute(query, (name.lower(), provisional)).fetchall():
                draft = self.by_ref(ref)
                if not provisional or draft.new["from_log"] or draft.new["provisional_key"]:
                    return draft
        return None

    def namesakes(self) -> Iterator[tuple[str, list[ItemDraft]]]:
        """Each id, DOI or alias, in lower case, that several items have or had."""
        self._index_stored(provisional=False)
        query = "SELECT name, group_concat(ref) FROM names GROUP BY name HAVING count(*) > 1"
        for name, refs in self.db.execute(query).fetchall():
            yield name, [self.by_ref(int(ref)) for ref in refs.split(",")]

    def put(self, draft: ItemDraft) -> None:
        new = draft.new
        *columns, changes = new.values()
        old = draft.old and (b"" if draft.old == new else pickle.dumps(draft.old))
        self.db.execute(self._put, (draft.ref, draft.source, draft.place, old, *columns, _packed(changes)))
        if new["provisional_key"] or False in self._indexed:
            self._add_names([(draft.ref, new["key"], new["doi"], new["aliases"], new["provisional_key"])])

    def drafts(self, condition: str) -> Iterator[ItemDraft]:
        return map(_draft, self.db.execute(f"SELECT * FROM items WHERE {condition}"))

    def _staged(self, ref: int) -> ItemDraft | None:
        row = self.db.execute("SELECT * FROM items WHERE ref = ?", (ref,)).fetchone()
        return _draft(row) if row else None

    def _read(self, condition: Q) -> Iterator[ItemDraft]:
        fields = [Cast(name, TextField()) if name in _AS_TEXT else F(name) for name in COLUMNS]
        rows = list(self._stored.filter(condition).values_list("pk", *fields))
        changes = stored_changes(AccessChange.objects.filter(item__in=[row[0] for row in rows]), "item")
        for pk, *row in rows:
            values = dict(zip(COLUMNS, row, strict=True), changes=changes.get(pk, ()))
            yield ItemDraft(pk, values, dict(values))

    def _index_stored(self, provisional: bool) -> None:
        """One pass over the catalog, made only by a load that needs it."""
        if provisional in self._indexed or False in self._indexed:
            return
        self._indexed.add(provisional)
        unnamed = Q(from_log=True) | Q(provisional_key=True)
        stored = self._stored.filter(unnamed) if provisional else self._stored
        fields = ("pk", "key", "doi", Cast("aliases", TextField()), ExpressionWrapper(unnamed, BooleanField()))
        self._add_names(stored.values_list(*fields).iterator(10_000))
        if not provisional:
            self._add_names(self.db.execute("SELECT ref, key, doi, aliases, provisional_key FROM items"))

    def _add_names(self, items: Iterable[tuple[Any, ...]]) -> None:
        rows = (
            (name, ref, provisional)
            for ref, key, doi, aliases, provisional in items
            for name in {key.lower(), doi.lower(), *aliases.lower().split("|")} - {""}
        )
        self._has_names |= self.db.executemany("REPLACE INTO names VALUES (?, ?, ?)", rows).rowcount > 0


def _packed(changes: tuple[Any, ...]) -> bytes | None:
    return pickle.dumps(changes) if changes else None


def _draft(row: tuple[Any, ...]) -> ItemDraft:
    ref, source, place, old, *columns, changes = row
    new = dict(zip(COLUMNS, columns, strict=True), changes=pickle.loads(changes) if changes else ())
    return ItemDraft(ref, None if old is None else pickle.loads(old) if old else dict(new), new, source, place)
