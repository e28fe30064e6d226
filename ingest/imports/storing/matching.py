"""Finds what reported entries are in the catalog. Two things taken for one is worse than one thing in two rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, F, Max

from ingest.imports.reading import Report
from ingest.imports.storing import entries
from reports.core.chunking import chunks
from reports.models import Item, Platform
from reports.models.imports import LastMatching, ReportedEntry
from reports.usage.imported.names import spelling

Kind = ReportedEntry.Kind
# The catalog is read once for each so many entries.
_AT_ONCE = 50_000
_LINKS = ("is_matched", "database_id", "title_id", "item_id")


@dataclass(frozen=True, slots=True)
class Names:
    name: str
    doi: str = ""
    isbn: str = ""
    issns: frozenset[str] = frozenset()
    keys: frozenset[str] = frozenset()

    @classmethod
    def of(cls, name: str, keys: Iterable[str], doi: str = "", isbn: str = "", *issns: str) -> "Names":
        numbers = frozenset(spelling(each) for each in issns if each)
        name = " ".join(name.casefold().split())
        return cls(name, doi and spelling(doi), isbn and spelling(isbn), numbers, frozenset(keys) - {""})

    def tokens(self) -> Iterator[str]:
        return filter(None, (self.name, self.doi, self.isbn, *self.issns, *self.keys))

    def contradicts(self, other: "Names") -> bool:
        """A book is not the journal of the same name either."""
        mine, theirs = ({each.isbn, *each.issns} - {""} for each in (self, other))
        return bool(self.doi and other.doi and self.doi != other.doi) or bool(mine and theirs and not mine & theirs)


class Wanted(NamedTuple):
    names: Names
    # Whether its proprietary id has our platform's namespace, and whether another platform gave it.
    is_ours: bool
    is_foreign: bool


class Listed(NamedTuple):
    pk: int
    names: Names
    title: int | None = None


class Index:
    """The catalog's entries that share a name or an identifier with one that is wanted."""

    def __init__(self, listed: Iterable[Listed], wanted: Iterable[Wanted]) -> None:
        tokens = {token for each in wanted for token in each.names.tokens()}
        self._by_token: dict[str, list[Listed]] = defaultdict(list)
        for each in listed if tokens else ():
            for token in tokens.intersection(each.names.tokens()):
                self._by_token[token].append(each)

    def find(self, wanted: Wanted, within: int | None = None) -> tuple[Listed | None, bool]:
        """The one that fits best, if no other fits as well. Also says whether only its name fits."""
        names = wanted.names
        by_id = {each for token in names.tokens() if token != names.name for each in self._by_token.get(token, ())}
        fits = [(score, each) for each in by_id if any((score := _score(wanted, each.names))[:-1])]
        if fits:
            best = max(score for score, _ in fits)
            found = [each for score, each in fits if score == best]
        else:
            named = (each for each in self._by_token.get(names.name, ()) if each.names.name == names.name)
            found = [each for each in named if within in (None, each.title) and not names.contradicts(each.names)]
        return (found[0] if len(found) == 1 else None), not fits


def _score(wanted: Wanted, listed: Names) -> tuple[bool, ...]:
    names = wanted.names
    same_name, same_key = names.name == listed.name, bool(names.keys & listed.keys)
    return (
        same_key and wanted.is_ours and (same_name or not names.contradicts(listed)),
        bool(names.doi) and names.doi == listed.doi,
        bool(names.isbn) and names.isbn == listed.isbn,
        # The books of a series share its ISSN.
        bool(names.issns & listed.issns) and (same_name or not (names.isbn or listed.isbn)),
        # Another system may have given the same id to something else.
        same_key and (same_name or not (wanted.is_foreign or names.contradicts(listed))),
        same_name,
    )


def _wanted(platform: Platform, entry: ReportedEntry, prefix: str = "", *, numbers: bool = True) -> Wanted:
    cells = entry.cells
    text = cells.get(f"{prefix}Proprietary_ID", "")
    namespace, _, key = text.partition(":")
    ids = [cells.get(prefix + name, "") for name in ("DOI", "ISBN", "Print_ISSN", "Online_ISSN")[: 4 if numbers else 1]]
    name = cells.get("Parent_Title", "") if prefix else entry.name
    return Wanted(Names.of(name, (text, key), *ids), namespace == platform.key, entry.syndicated)


def _titles(platform: Platform) -> Iterator[Listed]:
    fields = ("pk", "name", "key", "aliases", "doi", "isbn", "print_issn", "online_issn")
    for pk, name, key, aliases, *ids in platform.titles.values_list(*fields).iterator():
        yield Listed(pk, Names.of(name, (key, *aliases), *ids))


def _items(items: Any) -> Iterator[Listed]:
    rows = items.exclude(role=Item.Role.WHOLE).values_list("pk", "name", "key", "aliases", "doi", "title")
    for pk, name, key, aliases, doi, title in rows.iterator():
        yield Listed(pk, Names.of(name, (key, *aliases), doi), title)


def _databases(platform: Platform) -> Iterator[Listed]:
    for pk, name, key in platform.databases.values_list("pk", "name", "key"):
        yield Listed(pk, Names.of(name, [key]))


class Matcher:
    """Sets the links of some entries of one kind."""

    def __init__(self, platform: Platform, reported: Sequence[ReportedEntry]) -> None:
        self._platform, self._reported = platform, reported
        self._by_name_alone: list[ReportedEntry] = []

    def run(self) -> None:
        for entry in self._reported:
            _unlink(entry)
        kind = self._reported[0].kind
        {Kind.DATABASE: self._match_databases, Kind.TITLE: self._match_titles}.get(Kind(kind), self._match_items)()
        self._drop_namesakes()

    def _each(
        self, reported: Sequence[ReportedEntry], listed: Iterable[Listed], *, numbers: bool = True
    ) -> Iterator[tuple[ReportedEntry, Listed]]:
        wanted = [_wanted(self._platform, entry, numbers=numbers) for entry in reported]
        index = Index(listed, wanted)
        for entry, each in zip(reported, wanted, strict=True):
            found, by_name = index.find(each, entry.title_id)
            # An item's name says nothing if its parent is not in the catalog, and a component's never does.
            is_stranger = entry.kind == Kind.COMPONENT or ("Parent_Title" in entry.cells and not entry.title_id)
            if found and not (by_name and is_stranger and found.title):
                self._by_name_alone += [entry] if by_name else []
                entry.is_matched = True
                yield entry, found

    def _match_databases(self) -> None:
        for entry, found in self._each(self._reported, _databases(self._platform)):
            entry.database_id = found.pk

    def _match_titles(self) -> None:
        for entry, found in self._each(self._reported, _titles(self._platform)):
            entry.title_id = found.pk
        untitled = _items(self._platform.items.filter(title=None))
        for entry, found in self._each([each for each in self._reported if not each.is_matched], untitled):
            entry.item_id = found.pk

    def _match_items(self) -> None:
        platform, reported = self._platform, self._reported
        parents, own = ([_wanted(platform, entry, prefix) for entry in reported] for prefix in ("Parent_", ""))
        titles = Index(_titles(platform), [*parents, *own])
        for entry, parent in zip(reported, parents, strict=True):
            entry.title_id = found.pk if (found := titles.find(parent)[0]) else None
        # The ISSN or ISBN in an item's row is its title's.
        for entry, item in self._each(reported, _items(platform.items), numbers=False):
            entry.item_id, entry.title_id = item.pk, item.title
        whole = dict(platform.items.filter(role=Item.Role.WHOLE).values_list("title", "pk"))
        for entry, wanted in zip(reported, own, strict=True):
            title, by_name = titles.find(wanted)
            if entry.is_matched or not title or entry.title_id not in (None, title.pk):
                continue
            if title.names.name == wanted.names.name or (wanted.is_ours and title.names.keys & wanted.names.keys):
                entry.is_matched, entry.title_id, entry.item_id = True, title.pk, whole.get(title.pk)
                self._by_name_alone += [entry] if by_name else []
            elif not by_name and (wanted.names.isbn or wanted.names.issns):
                entry.title_id = title.pk

    def _drop_namesakes(self) -> None:
        """A name is ambiguous too where the reports give it to two things."""
        ids: dict[tuple[Any, ...], set[str]] = defaultdict(set)
        for entry in self._reported:
            for column, value in _ids(entry.cells) if entry.is_matched else ():
                ids[entry.syndicated, column, *_links(entry)].add(value)
        for entry in self._by_name_alone:
            if any(len(ids[entry.syndicated, column, *_links(entry)]) > 1 for column, _ in _ids(entry.cells)):
                title = entry.title_id if "Parent_Title" in entry.cells else None
                _unlink(entry)
                entry.title_id = title


def _ids(cells: Mapping[str, str]) -> list[tuple[str, str]]:
    columns = ("DOI", "Proprietary_ID", "ISBN", "Print_ISSN", "Online_ISSN", "Parent_Title")
    return [(column, spelling(cells[column])) for column in columns if column in cells]


def _links(entry: ReportedEntry) -> tuple[Any, ...]:
    return tuple(getattr(entry, name) for name in _LINKS)


def _unlink(entry: ReportedEntry) -> None:
    entry.is_matched, entry.database_id, entry.title_id, entry.item_id = False, None, None, None


def catch_up(platform: Platform) -> None:
    """Match every entry again, if there are new ones or the catalog may have changed."""
    if not platform.reported_entries.exists():
        return
    state = _state(platform)
    if LastMatching.objects.filter(platform=platform, state=state).exists():
        return
    for kind in Kind:
        ids = platform.reported_entries.filter(kind=kind).order_by("name", "pk").values_list("pk", flat=True)
        for some in chunks(list(ids), _AT_ONCE):
            _match_again(
                platform, list(ReportedEntry.objects.filter(pk__in=some).defer("search_ids", "search_authors"))
            )
    with transaction.atomic():
        platform.months.filter(has_imports=True).update(imports_revision=F("imports_revision") + 1)
        LastMatching.objects.update_or_create(platform=platform, defaults={"state": state})


def _state(platform: Platform) -> list[int | None]:
    """Counting adds to the catalog, and all else that alters it is a change."""
    tables = (platform.reported_entries, platform.databases, platform.titles, platform.items, platform.changes)
    decided = platform.changes.exclude(decided_at=None)
    return [*(table.aggregate(id=Max("pk"))["id"] for table in tables), decided.aggregate(count=Count("pk"))["count"]]


def _match_again(platform: Platform, reported: list[ReportedEntry]) -> None:
    before = [_links(entry) for entry in reported]
    if reported:
        Matcher(platform, reported).run()
    changed = (entry for entry, old in zip(reported, before, strict=True) if _links(entry) != old)
    for some in chunks(changed, 5_000):
        with transaction.atomic():
            ReportedEntry.objects.bulk_create(
                [_with_links(entry) for entry in some],
                update_conflicts=True,
                unique_fields=["id"],
                update_fields=["is_matched", "database", "title", "item"],
            )


def _with_links(entry: ReportedEntry) -> ReportedEntry:
    """For an insert that turns into an update, which is many times as fast as `bulk_update`."""
    links = dict(zip(_LINKS, _links(entry), strict=True))
    return ReportedEntry(
        pk=entry.pk, platform_id=entry.platform_id, kind=entry.kind, digest=entry.digest, cells={}, **links
    )


def unmatched_in(platform: Platform, report: Report, *, syndicated: bool = False) -> list[str]:
    """For a preview: the names of a report's databases, titles or items that the catalog lacks, of the first 50,000."""
    found: dict[str, ReportedEntry] = {}
    for row in report.rows():
        entry, _ = entries.described(platform.pk, report.header.report_id[:2], row.item, syndicated=syndicated)
        if not entry or len(found) >= _AT_ONCE:
            break
        found[entry.digest] = entry
    if found:
        Matcher(platform, list(found.values())).run()
    return sorted(entry.name for entry in found.values() if not entry.is_matched)
