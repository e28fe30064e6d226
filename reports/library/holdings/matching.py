"""Finds the catalog's titles by what a library calls them."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from reports.core import identifiers
from reports.core.errors import Doubt, UserError
from reports.core.text_search import folded
from reports.models import Platform

EVERY_TITLE = "*"


class Found(NamedTuple):
    titles: list[int]
    is_doubtful: bool = False  # The rest of the row speaks for another title.


class Titles:
    def __init__(self, platform: Platform) -> None:
        self.names: dict[int, str] = {}
        self._by_key: dict[str, int] = {}
        self._by_identifier: dict[str, set[int]] = defaultdict(set)
        self._by_name: dict[str, set[int]] = defaultdict(set)
        self._by_plain_name: dict[str, set[int]] = defaultdict(set)
        self._by_database: dict[str, list[int]] = defaultdict(list)
        fields = ("pk", "key", "name", "databases", "aliases", "doi", "uri", "isbn", "print_issn", "online_issn")
        for pk, key, name, databases, aliases, *others in platform.titles.values_list(*fields):
            self._by_key[key], self.names[pk] = pk, name
            self._by_name[caseless(name)].add(pk)
            self._by_plain_name[caseless(folded(name))].add(pk)
            for identifier in filter(None, (key, f"{platform.key}:{key}", *aliases, *others)):
                self._by_identifier[_comparable(identifier)].add(pk)
            for database in databases:
                self._by_database[database].append(pk)
        databases = platform.databases.values_list("key", "name")
        self._databases = {caseless(spelling): key for key, name in databases for spelling in (name, key)}

    def find(self, standard_ids: Sequence[str], name: str, bare_id: str) -> Found:
        """By the first identifier that fits one title, else by its name, also without accents, at last by `bare_id`.

        That comes last because it may be an order's number, or another platform's id, and equal one of ours by chance.
        """
        if EVERY_TITLE in (*standard_ids, name, bare_id):
            return Found(list(self._by_key.values()))
        named = self._by_name.get(caseless(name)) or self._by_plain_name.get(caseless(folded(name)), set())
        ambiguous = False
        for found in chain((self._identified(text) for text in (*standard_ids, name) if text), [named]):
            if len(found) == 1:
                return Found(list(found), is_doubtful=bool(named) and not found <= named)
            ambiguous |= bool(found)
        if bare_id and len(found := self._identified(bare_id)) == 1:
            return Found(list(found), is_doubtful=bool(name or standard_ids) and not found <= named)
        if ambiguous or (bare_id and found):
            raise UserError("several titles fit it. Name it by its ISSN, ISBN or id")
        return Found([])

    def _identified(self, text: str) -> set[int]:
        if text in self._by_key:
            return {self._by_key[text]}
        if found := self._by_identifier.get(_comparable(text)):
            return found
        # A spreadsheet may have made a number of it.
        for restore in (identifiers.isbn, identifiers.issn):
            with suppress(Doubt):
                if found := self._by_identifier.get(_comparable(restore(text))):
                    return found
        return set()

    def in_database(self, name: str) -> list[int]:
        return self._by_database.get(self._databases.get(caseless(name), ""), [])


def caseless(name: str) -> str:
    return " ".join(name.casefold().split())


def _comparable(identifier: str) -> str:
    return identifiers.comparable(identifiers.bare_doi(identifier)).casefold()
