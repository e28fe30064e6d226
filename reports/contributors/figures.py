"""The World's use of the items that each funder paid for, or that each author wrote."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import Http404
from rest_framework import serializers

from reports.api.analysis import Analysis
from reports.contributors.identities import Contributor, Funders, authors_in, spelling
from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.core.web.queues import Queue
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.models import Item
from reports.usage import measures as m
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, PeriodQuery, one_of
from reports.usage.periods import Period

MEASURES = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.UNIQUE_INVESTIGATIONS)
MOST_ROWS = 300_000
_METRICS: Columns = {measure.counter_name: int for measure in MEASURES}
_ITEMS: Columns = {"Item": str, "Title": str, "DOI": str, "Proprietary_ID": str, "Publication_Date": str, **_METRICS}
_SORTS = ("name", "items", *(measure.key for measure in MEASURES))
_UNUSED = (0,) * len(MEASURES)
_TURNS = Queue(at_once=1)

Credit = tuple[int, str, Sequence[str]]  # An item's id and role, and the texts that name its funders or authors.


class TooMany(UserError):
    pass


class ContributorQuery(PeriodQuery, SheetQuery):
    q = serializers.CharField(required=False, max_length=300, help_text="Only those with these words in a name or id.")
    of = serializers.CharField(required=False, max_length=1000, help_text="An id or a name: lists the items of one.")
    sort = one_of(list(dict.fromkeys(["-requests", *_SORTS, *(f"-{key}" for key in _SORTS)])))


class Row(NamedTuple):
    contributor: Contributor
    figures: list[int]  # Its number of items, then MEASURES.


class UseByContributor(Analysis):
    query = ContributorQuery
    noun: str

    def __init__(self, scope: Scope, parameters: Parameters, *, on_page: bool = False) -> None:
        super().__init__(scope, parameters)
        self.period = (Period.nearest if on_page else Period.of)(self.platform, self.asked["from"], self.asked["to"])

    @abstractmethod
    def _credits(self) -> Iterator[Credit]: ...

    @abstractmethod
    def _named_in(self, text: str) -> Sequence[Contributor]: ...

    def _cells(self, contributor: Contributor) -> list[str]:
        return [contributor.name, *contributor.ids]

    def rows(self) -> list[Row]:
        found: dict[str, Row] = {}
        with _TURNS.turn():
            wanted = self._matching(self.asked["q"]) if self.asked["q"] else None
            for _, is_item, counts, contributors in self._uses():
                for key in contributors.keys() if wanted is None else contributors.keys() & wanted:
                    if (row := found.get(key)) is None:
                        row = found[key] = Row(contributors[key], [0, *_UNUSED])
                    row.figures[:] = map(int.__add__, row.figures, (is_item, *counts))
                if len(found) > MOST_ROWS:
                    raise TooMany(f"There are more than {MOST_ROWS:,} {self.noun.lower()}s. Search for some of them.")
        column = _SORTS.index(self.asked["sort"].removeprefix("-"))
        by_name = sorted(found.values(), key=lambda row: (row.contributor.name.casefold(), row.contributor.key))
        if not column:
            return by_name[::-1] if self.asked["sort"] == "-name" else by_name
        return sorted(by_name, key=lambda row: row.figures[column - 1], reverse=self.asked["sort"].startswith("-"))

    def items(self) -> tuple[Contributor, list[tuple[int, Sequence[int]]]]:
        """The one that `of` names, and its items with their use, the most requested first."""
        contributor, found = None, []
        with _TURNS.turn():
            key = next((each.key for each in self._named_in(self.asked["of"])), "")
            for pk, _, counts, contributors in self._uses():
                if key in contributors:
                    contributor = contributor or contributors[key]
                    found.append((pk, counts))
        if contributor is None:
            raise Http404(f"The catalog has no such {self.noun.lower()}.")
        return contributor, sorted(found, key=lambda pair: (-pair[1][0], pair[0]))

    def sheet(self) -> Sheet:
        noun = self.noun.lower()
        if not self.asked["of"]:
            rows = ([*self._cells(row.contributor), *row.figures] for row in self.rows())
            header = header_of(f"Use by {noun}", self.period, None)  # Afterwards: it says what imports lacked.
            return Sheet(f"use-by-{noun}", header | {"Search": self.asked["q"] or []}, self.tables["all"], rows)
        contributor, items = self.items()
        header = header_of(f"Use of one {noun}'s items", self.period, None)
        header |= {self.noun: contributor.name, "Identifiers": list(filter(None, contributor.ids))}
        cells = ([*self._item_cells(item), *counts] for item, counts in described(items))
        return Sheet(f"use-{contributor.name[:60]}", header, _ITEMS, cells)

    def _item_cells(self, item: Item) -> list[str]:
        title, date = item.title.name if item.title else "", str(item.publication_date or "")
        return [item.name, title, item.doi, f"{self.platform.key}:{item.key}", date]

    def _uses(self) -> Iterator[tuple[int, bool, Sequence[int], dict[str, Contributor]]]:
        """Each item once, with each of its contributors once, however often and however it names them."""
        used = self.scope.rows(self.period.months).by_people().grouped("item", MEASURES)
        counts = {row[0]: row[1:] for row in used}
        for pk, role, texts in self._credits():
            if role == Item.Role.LISTED or pk in counts:
                contributors = {each.key: each for text in texts for each in self._named_in(text)}
                yield pk, role != Item.Role.CONTENTS, counts.get(pk, _UNUSED), contributors

    def _matching(self, text: str) -> set[str]:
        """Keys are found first, so that a row also has the items that spell its name otherwise."""
        words, found = spelling(text).split(), {each.key for each in self._named_in(text)}
        for *_, texts in self._credits():
            for each in (each for text in texts for each in self._named_in(text) if each.key not in found):
                known = spelling(" ".join([each.name, *each.ids, *each.other_names]))
                if all(word in known for word in words):
                    found.add(each.key)
        return found


class UseByFunder(UseByContributor):
    noun = "Funder"
    tables = {
        "all": {"Funder": str, "ROR": str, "Funder_DOI": str, "Other_Names": str, "Items": int, **_METRICS},
        "one": _ITEMS,
    }

    @cached_property
    def _funded(self) -> list[Credit]:
        """A title's funders fund all of its items. A component's use is its item's."""
        titles = self.platform.titles.exclude(funders="")
        of_title = dict(titles.values_list("pk", "funders"))
        items = self.platform.items.filter(~Q(funders="") | Q(title__in=titles), component_of=None)
        rows = items.values_list("pk", "role", "title", "funders").iterator(5000)
        return [(pk, role, [*own, *of_title.get(title, ())]) for pk, role, title, own in rows]

    @cached_property
    def _funders(self) -> Funders:
        return Funders(text for *_, texts in self._funded for text in texts)

    def _credits(self) -> Iterator[Credit]:
        return iter(self._funded)

    def _named_in(self, text: str) -> Sequence[Contributor]:
        return self._funders.named_in(text)

    def _cells(self, contributor: Contributor) -> list[str]:
        return [*super()._cells(contributor), "; ".join(contributor.other_names)]


class UseByAuthor(UseByContributor):
    noun = "Author"
    tables = {"all": {"Author": str, "ORCID": str, "Items": int, **_METRICS}, "one": _ITEMS}

    def _credits(self) -> Iterator[Credit]:
        """A title's authors wrote those of its items that name none."""
        titles = self.platform.titles.exclude(authors="")
        of_title = dict(titles.values_list("pk", "authors"))
        items = self.platform.items.filter(~Q(authors="") | Q(title__in=titles), component_of=None)
        rows = items.values_list("pk", "role", "title", "authors").iterator(5000)
        return ((pk, role, own or of_title.get(title, ())) for pk, role, title, own in rows)

    def _named_in(self, text: str) -> Sequence[Contributor]:
        return authors_in(text)


def described(items: Any) -> Iterator[tuple[Item, Sequence[int]]]:
    for chunk in chunks(items):
        by_id = Item.objects.select_related("title").in_bulk([pk for pk, _ in chunk])
        yield from ((by_id[pk], counts) for pk, counts in chunk)
