"""Finds the catalog's titles by what a library calls them."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from reports.core import identifiers
from reports.core.errors import Doubt, UserError
from reports.core.text_search import folded
from reports.models import Platform

EVERY_TITLE = "*"


class Titles:
    def __init__(self, platform: Platform) -> None:
        self._by_key: dict[str, int] = {}
        self._by_identifier: dict[str, set[int]] = defaultdict(set)
        self._by_name: dict[str, set[int]] = defaultdict(set)
        self._by_plain_name: dict[str, set[int]] = defaultdict(set)
        self._by_database: dict[str, list[int]] = defaultdict(list)
        fields = ("pk", "key", "name", "databases", "aliases", "doi", "uri", "isbn", "print_issn", "online_issn")
        for pk, key, name, databases, aliases, *others in platform.titles.values_list(*fields):
            self._by_key[key] = pk
            self._by_name[_caseless(name)].add(pk)
            self._by_plain_name[_caseless(folded(name))].add(pk)
            for identifier in filter(None, (key, f"{platform.key}:{key}", *aliases, *others)):
                self._by_identifier[_comparable(identifier)].add(pk)
            for database in databases:
                self._by_database[database].append(pk)
        databases = platform.databases.values_list("key", "name")
        self._databases = {_caseless(spelling): key for key, name in databases for spelling in (name, key)}

    def find(self, names: Sequence[str], name: str) -> list[int]:
        """By the first identifier that fits one title, else by its name, at last without accents. Or nothing."""
        if EVERY_TITLE in (*names, name):
            return list(self._by_key.values())
        ambiguous = False
        identified = (self._identified(text) for text in (*names, name) if text)
        named = (self._by_name.get(_caseless(name), set()), self._by_plain_name.get(_caseless(folded(name)), set()))
        for found in chain(identified, named):
            if len(found) == 1:
                return list(found)
            ambiguous |= bool(found)
        if ambiguous:
            raise UserError("several titles fit it. Name it by its ISSN, ISBN or id")
        return []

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
        return self._by_database.get(self._databases.get(_caseless(name), ""), [])


def _caseless(name: str) -> str:
    return " ".join(name.casefold().split())


def _comparable(identifier: str) -> str:
    return identifiers.comparable(identifiers.bare_doi(identifier)).casefold()
