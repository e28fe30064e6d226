"""A platform's titles, and how those of tables, KBART, Crossref and logs find each other."""

import re
from collections import defaultdict

from ingest.setup.importers.kbart_coverage import Coverage
from ingest.setup.plan import coverage
from ingest.setup.plan.databases import DatabasePlan
from ingest.setup.plan.drafts import Draft, stored_changes
from ingest.setup.plan.history import Access, When
from ingest.setup.records import BadValue, Record, Values
from reports.core import identifiers
from reports.core.errors import shown
from reports.counter.vocabulary import BOOK_TYPES, SERIAL_TYPES
from reports.models import AccessChange, Platform, Title

_IDENTIFIERS = ("doi", "isbn", "print_issn", "online_issn")
DEFAULTS: Values = {
    **dict.fromkeys(("key", "name", "data_type", "publisher", "publisher_id", *_IDENTIFIERS, "uri"), ""),
    **dict.fromkeys(("access_type", "default_article_type", "subject"), ""),
    **{"yop": None, "embargo_months": None, "coverage": None, "aliases": [], "databases": [], "changes": ()},
    **{"authors": [], "funders": [], "from_log": False, "provisional_key": False},
}
COLUMNS = [name for name in DEFAULTS if name not in ("subject", "changes")]


def _spelling(name: str) -> str:
    """The same for every way to write an ISSN, ISBN or DOI."""
    name = identifiers.bare_doi(name).lower()
    return name if name.startswith("10.") else identifiers.comparable(name)


def _names(values: Values) -> list[str]:
    stated = [values.get("key", ""), *(values.get(name, "") for name in _IDENTIFIERS)]
    return [_spelling(name) for name in (*stated, *values.get("aliases", ())) if name]


class TitlePlan:
    def __init__(self, platform: Platform, databases: DatabasePlan, when: When) -> None:
        self.databases, self.when = databases, when
        self.drafts: dict[int, Draft] = {}
        self._last: Draft | None = None  # Each item of a Crossref file brings its title's record again.
        self._kbart_rows: dict[int, list[Coverage]] = defaultdict(list)  # A paid and a free list may share a title.
        self._by_key: dict[str, Draft] = {}
        self._by_name: dict[str, list[int]] = defaultdict(list)
        changes = stored_changes(AccessChange.objects.filter(title__platform_id=platform.pk or 0), "title")
        for row in Title.objects.filter(platform_id=platform.pk or 0).values("pk", "subject__name", *COLUMNS):
            pk = row.pop("pk")
            row.update(subject=row.pop("subject__name") or "", changes=changes.get(pk, ()))
            self._index(Draft(pk, row, row))

    def add(self, record: Record) -> Draft:
        if self._last and self._last.record is record:
            return self._last
        key = record.values["id"]
        draft = self._find(record)
        if draft is None:
            draft = Draft(-len(self.drafts) - 1, None, {**DEFAULTS, "key": key, "provisional_key": record.foreign})
        new = self._merged(draft, record)
        self._by_key.pop(draft.new["key"], None)
        draft.new = new
        self._index(draft)
        self._last = draft
        return draft

    def find(self, name: str, column: str = "title_id") -> Draft:
        """The title that a cell names."""
        if name in self._by_key:
            return self._by_key[name]
        found = self._named([_spelling(name)])
        if len(found) > 1:
            raise BadValue(column, f"{shown(name)} fits {len(found)} titles. Give the exact id")
        if not found:
            raise BadValue(column, f"there is no title {shown(name)}. Load it first, or in the same call")
        return found[0]

    def book_of(self, title: Record, chapter_doi: str) -> Draft | None:
        """The book that a chapter gives only the name of. Editions share names, so its DOI must start the chapter's."""
        values = {**(title.guesses or {}), **title.values}
        if values["data_type"] not in BOOK_TYPES or values.get("isbn") or values.get("doi"):
            return None
        starts = [chapter_doi[: mark.start()].lower() for mark in re.finditer(r"[\W_]", chapter_doi)]
        name = f"{values['name']}:".lower()  # A chapter leaves out its book's subtitle.
        found = [
            draft
            for draft in self._named(starts)
            if draft.new["doi"].lower() in starts and f"{draft.new['name']}:".lower().startswith(name)
        ]
        return found[0] if len(found) == 1 else None

    def access(self, ref: int | None) -> Access:
        values = self.drafts[ref].new if ref else DEFAULTS
        return Access(values["access_type"], values["changes"])

    def _find(self, record: Record) -> Draft | None:
        key = record.values["id"]
        if key in self._by_key:
            return self._by_key[key]
        candidates = self._named(_names({**record.values, "key": key}))
        if not record.foreign:
            # Two ids in tables are two titles, whatever they share.
            candidates = [each for each in candidates if each.new["from_log"] or each.new["provisional_key"]]
        candidates = [each for each in candidates if _may_be_one(each.new, record) and not _listed_apart(each, record)]
        candidates = candidates or self._namesakes(record)
        name = record.values.get("name", "").lower()
        return min(candidates, key=lambda d: (d.new["from_log"], d.new["name"].lower() != name), default=None)

    def _namesakes(self, record: Record) -> list[Draft]:
        """A journal without an ISSN can be known only by its name."""
        values = {**(record.guesses or {}), **record.values}
        if values.get("data_type") not in SERIAL_TYPES:
            return []
        found = [self.drafts[ref] for ref in self._by_name.get(f"\0{values.get('name', '').lower()}", ())]
        if len(found) != 1 or _listed_apart(found[0], record):
            return []
        other = found[0].new
        both_have_issn = all(each.get("print_issn") or each.get("online_issn") for each in (values, other))
        return found if not both_have_issn and (record.foreign or other["provisional_key"]) else []

    def _merged(self, draft: Draft, record: Record) -> Values:
        stated = dict(draft.stated_by(record))
        key, new = stated.pop("id"), dict(draft.new)
        if "databases" in stated:
            stated["databases"] = self.databases.keys(stated["databases"])
            self.databases.warn_of_misfits(record, stated["databases"], stated.get("data_type", new["data_type"]))
        if record.guesses:
            fresh = new["from_log"]
            stated |= {k: v for k, v in record.guesses.items() if k not in stated and (fresh or not new[k])}
        when = When() if draft.is_first() else self.when
        if "coverage" in stated:
            self._kbart_rows[draft.ref] += stated["coverage"]
            stated |= coverage.stated_by(self._kbart_rows[draft.ref], new, when)
        new["access_type"], new["changes"] = Access(new["access_type"], new["changes"]).updated(
            stated.pop("access_type", None), record.licences, when
        )
        for one, other in (("print_issn", "online_issn"), ("online_issn", "print_issn")):
            # Sources disagree on which medium an ISSN is for.
            if record.foreign and other not in stated and stated.get(one) == new[other]:
                del stated[one]
        earlier_names = [new["key"], new["isbn"], *new["aliases"]]
        if not record.foreign or new["from_log"]:
            new.update(key=key, provisional_key=record.foreign, from_log=False)
        new.update(stated)
        if record.foreign or new["key"] != earlier_names[0]:
            # Logs may still use any name that the title had or was given.
            own = set(_names({**new, "aliases": []}))
            further = {_spelling(name): name for name in (*earlier_names, *stated.get("aliases", ()), key) if name}
            kept = [*draft.new["aliases"], *(name for spelling, name in further.items() if spelling not in own)]
            new["aliases"] = list(dict.fromkeys(kept))
        return new

    def _named(self, spellings: list[str]) -> list[Draft]:
        refs = dict.fromkeys(ref for spelling in spellings for ref in self._by_name.get(spelling, ()))
        return [self.drafts[ref] for ref in refs if set(spellings) & set(_names(self.drafts[ref].new))]

    def _index(self, draft: Draft) -> None:
        self.drafts[draft.ref] = self._by_key[draft.new["key"]] = draft
        names = _names(draft.new)
        if draft.new["data_type"] in SERIAL_TYPES:
            names.append(f"\0{draft.new['name'].lower()}")
        for name in names:
            refs = self._by_name[name]
            if len(refs) < 20 and draft.ref not in refs:  # A name that many share tells none apart.
                refs.append(draft.ref)


def _listed_apart(draft: Draft, record: Record) -> bool:
    """A table or KBART list names a title once. Other formats name it again with each item or product."""
    return bool(draft.record and draft.record.file is record.file and record.file.kind in ("titles", "kbart"))


def _may_be_one(stored: Values, record: Record) -> bool:
    """The books of a series share its ISSN, and are neither the series nor each other."""
    values = {**(record.guesses or {}), **record.values}
    if stored["from_log"] or not any(
        each.get("data_type") in BOOK_TYPES or each.get("isbn") for each in (stored, values)
    ):
        return True
    without_issn = [{**each, "print_issn": "", "online_issn": ""} for each in (stored, {**values, "key": values["id"]})]
    return bool(set(_names(without_issn[0])) & set(_names(without_issn[1])))
