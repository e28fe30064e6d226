"""Which of the catalog's spellings are one funder, or one author."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from reports.building.identifiers import all_authors
from reports.core import identifiers
from reports.core.funders import Funder
from reports.core.text_search import folded

_ORCID = re.compile(r"(?i)[(\[]?(?:(?:https?://)?(?:www\.)?orcid(?:\.org/|:)?\s*)?(?:\d{4}-){3}\d{3}[\dX][)\]]?")
_ACRONYM = re.compile(r"(?<=\S) \([A-Z][A-Za-z]{0,7}[A-Z]\)$")


class Contributor(NamedTuple):
    key: str  # The same for all of its spellings.
    name: str
    ids: tuple[str, ...]  # A funder's ROR ids and DOIs, or an author's ORCID iD.
    other_names: tuple[str, ...] = ()

    @property
    def reference(self) -> str:
        """Text that names it and no other."""
        return next((ids.partition(";")[0] for ids in self.ids if ids), self.name)


def spelling(name: str) -> str:
    """Without letter case, accents and punctuation."""
    plain = folded(name)
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in plain)
    words = re.findall(r"[a-z0-9]+", plain) if plain.isascii() else "".join(kept).split()
    return " ".join(words) or name


@lru_cache(maxsize=100_000)
def authors_in(text: str) -> tuple[Contributor, ...]:
    """An author with an ORCID iD is never joined with one without, since many people share a name."""
    found = []
    for name, namespace, number in all_authors([text]):
        if not namespace and (number := identifiers.orcid(name)):
            name, namespace = _ORCID.sub("", name).strip(" ,"), "ORCID"
        orcid = number if namespace == "ORCID" else ""
        family, _, given = name.partition(",")
        found.append(Contributor(orcid or spelling(f"{given} {family}"), name or orcid, (orcid,)))
    return tuple(found)


class Funders:
    """Ids that stand together anywhere are one funder. So are those that share a name, with that name alone.

    A name joins nothing if it is also found with another ROR id or DOI: several countries have a Ministry of Education.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        stated: Counter[Funder] = Counter()
        for text, count in Counter(texts).items():
            stated[Funder.parse(text)] += count
        self._parents: dict[str, str] = {}
        for funder in stated:
            self._join(_ids(funder))
        for name, ids in self._unambiguous_names(stated):
            self._join([name, *ids])
        groups: dict[str, Counter[Funder]] = defaultdict(Counter)
        for funder, count in stated.items():
            groups[self._key(funder)][funder] = count
        self._by_key = {key: _described(key, group) for key, group in groups.items()}
        self._by_text: dict[str, tuple[Contributor, ...]] = {}

    def named_in(self, text: str) -> tuple[Contributor, ...]:
        if text not in self._by_text:
            found = self._by_key.get(self._key(Funder.parse(text)))
            self._by_text[text] = (found,) if found else ()
        return self._by_text[text]

    def _unambiguous_names(self, stated: Iterable[Funder]) -> list[tuple[str, set[str]]]:
        kinds: dict[str, set[str]] = defaultdict(set)  # Whether each group has ROR ids, DOIs or both.
        namesakes: dict[str, set[str]] = defaultdict(set)
        for funder in stated:
            if ids := _ids(funder):
                kinds[root := self._root(ids[0])].update(each.partition(":")[0] for each in ids)
                if funder.name:
                    namesakes[_name(funder)].add(root)
        return [
            (name, roots)
            for name, roots in namesakes.items()
            if max(Counter(kind for root in roots for kind in kinds[root]).values()) == 1
        ]

    def _key(self, funder: Funder) -> str:
        return self._root(next(iter(_ids(funder)), _name(funder)))

    def _root(self, key: str) -> str:
        while key in self._parents:
            key = self._parents[key]
        return key

    def _join(self, keys: Iterable[str]) -> None:
        roots = sorted({self._root(key) for key in keys})
        self._parents.update((other, roots[0]) for other in roots[1:])


def _ids(funder: Funder) -> list[str]:
    return [f"{kind}:{value}" for kind, value in (("ror", funder.ror), ("doi", funder.doi)) if value]


def _name(funder: Funder) -> str:
    name = _ACRONYM.sub("", funder.name).replace("&", " and ")
    return f"name:{spelling(name).removeprefix('the ')}"


def _described(key: str, group: Counter[Funder]) -> Contributor:
    """Under the name that is most often given."""
    counts: Counter[str] = Counter()
    for funder, count in sorted(group.items()):
        counts[funder.name] += count
    ids = tuple("; ".join(sorted({funder[part] for funder in group} - {""})) for part in (1, 2))
    name, *others = [name for name, _ in counts.most_common() if name] or [ids[0] or ids[1]]
    return Contributor(key, name, ids, tuple(others))
