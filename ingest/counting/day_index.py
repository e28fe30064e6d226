"""Records what each day's lines name, and finds the days that name something.

Each field of a DayIndex is a sorted array of 64-bit tokens:

    content        the ids of the items and titles that a name fits, and a hash of each name that is no entry's id
    customers      the ids of the institutions with usage, consortia included, and a hash of each customer name
    ip_addresses   each IPv4 address, and each IPv6 address's /64 network, of a counted line

Two things may share a token. That only counts a day once too often.
"""

import datetime as dt
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from django.db.models import F, QuerySet

from ingest import duck
from ingest.counting.locations import Locations
from ingest.counting.workspace import Counting
from ingest.models import Day, DayIndex
from reports.core import storage
from reports.core.chunking import chunks
from reports.core.ip_ranges import Span
from reports.counter.vocabulary import SERIAL_TYPES
from reports.models import Platform

Built = Mapping[dt.date, Mapping[str, bytes]]
Test = Callable[[Sequence[int]], bool]

_ITEM_TOKENS, _TITLE_TOKENS = 0, 1 << 32  # Added to an id.
_FIRST_NETWORK_TOKEN = 1 << 48  # Below it lie the IPv4 addresses, as IPv6 maps them.


def build(counting: Counting) -> Built:
    built: dict[dt.date, dict[str, bytes]] = defaultdict(dict)
    for field, day, tokens in counting.query(
        "day_index",
        creates_entries=counting.platform.unknown_items == Platform.UnknownItems.CREATE,
        item_tokens=_ITEM_TOKENS,
        title_tokens=_TITLE_TOKENS,
        first_network_token=_FIRST_NETWORK_TOKEN,
    ):
        built[day][field] = array("Q", tokens).tobytes()
    return built


def store(platform: Platform, dates: Collection[dt.date], built: Built) -> None:
    """In the transaction that stores these days' counts, and after it has."""
    days = platform.days.filter(date__in=dates)
    DayIndex.objects.filter(day__in=days).delete()
    DayIndex.objects.bulk_create(
        DayIndex(day_id=pk, revision=counted, **built.get(date, {}))
        for pk, date, counted in days.values_list("pk", "date", "counted")
    )


def split(days: QuerySet[Day]) -> tuple[list[dt.date], QuerySet[Day]]:
    """The dates that may name anything, and the days whose index tells. A stale day's count may be under way."""
    indexed = days.filter(counted=F("revision"), index__revision=F("revision"))
    return list(days.exclude(pk__in=indexed).values_list("date", flat=True)), indexed


def matching(days: QuerySet[Day], field: str, test: Test) -> list[dt.date]:
    stored = days.filter(index__isnull=False).values_list("date", f"index__{field}").iterator(chunk_size=10)
    return [date for date, tokens in stored if test(memoryview(bytes(tokens)).cast("Q"))]


def names_content(
    platform: Platform, titles: Collection[int], items: Collection[int], databases: Collection[int]
) -> Test:
    """Whether a day may count otherwise, now that these entries are new or changed."""
    names = [(key, False) for key in platform.databases.filter(pk__in=databases).values_list("key", flat=True)]
    books, dependent = set(), set(items)
    for chunk in chunks(titles):
        fields = ("aliases", "key", "doi", "isbn", "print_issn", "online_issn")
        for aliases, *others in platform.titles.filter(pk__in=chunk).values_list(*fields):
            names += [(name, True) for name in (*aliases, *others) if name]
        dependent.update(platform.items.filter(title__in=chunk).values_list("pk", flat=True))
    for chunk in chunks(items):
        found = platform.items.filter(pk__in=chunk).values_list("title", "title__data_type", "aliases", "key", "doi")
        for title, title_type, aliases, *others in found:
            names += [(name, False) for name in (*aliases, *others) if name]
            if title and title_type not in SERIAL_TYPES:  # A segment changes what its whole book counts.
                books.add(title)
    tokens = _name_tokens(names, "folded(name)", "if(of_title, standard_number(name), NULL)")
    tokens.update(_ITEM_TOKENS + pk for pk in _with_components(platform, dependent))
    tokens.update(_TITLE_TOKENS + pk for pk in (*titles, *books))
    return _any_of(tokens)


def names_customers(names: Iterable[str], institutions: Iterable[int]) -> Test:
    return _any_of(_name_tokens([(name, False) for name in names], "lower(name)") | set(institutions))


def has_ip_address(spans: Iterable[Span]) -> Test:
    bounds = {(_ip_token(span.first), _ip_token(span.last)) for span in spans}
    return lambda tokens: any(_has_between(tokens, *each) for each in bounds)


def has_address_that_moves(old: Locations, new: Locations) -> Test:
    """Whether one of a day's IP addresses lies in another place by a new GeoIP file."""

    def moves(token: int) -> bool:
        if token < _FIRST_NETWORK_TOKEN:
            return old.place(token) != new.place(token)
        return token == _FIRST_NETWORK_TOKEN or old.within_network(token) != new.within_network(token)

    return lambda tokens: any(map(moves, tokens))


def _ip_token(digits: str) -> int:
    number = int(digits, 16)
    return number if number < _FIRST_NETWORK_TOKEN else max(number >> 64, _FIRST_NETWORK_TOKEN)


def _with_components(platform: Platform, items: set[int]) -> Iterator[int]:
    """A component's use belongs to the item above it."""
    seen: set[int] = set()
    while items := items - seen:
        seen |= items
        yield from items
        below = (platform.items.filter(component_of__in=chunk) for chunk in chunks(items))
        items = {pk for each in below for pk in each.values_list("pk", flat=True)}


def _name_tokens(names: Sequence[tuple[str, bool]], *forms: str) -> set[int]:
    """By the SQL that counting uses, so that both agree on what letter case and a DOI's prefix are."""
    if not names:
        return set()
    with storage.scratch() as folder, duck.connect(folder) as db:
        counting = Counting(db, folder, Platform())
        counting.run("macros")
        counting.create("names", {"name": "VARCHAR", "of_title": "BOOLEAN"}, names)
        rows = counting.rows(f"SELECT DISTINCT name_token(unnest([{', '.join(forms)}])) FROM names")
    return {token for (token,) in rows if token is not None}


def _any_of(wanted: set[int]) -> Test:
    def test(tokens: Sequence[int]) -> bool:
        if 20 * len(wanted) > len(tokens):  # A search costs about as much as 20 look-ups in a set.
            return not wanted.isdisjoint(tokens)
        return any(_has_between(tokens, token, token) for token in wanted)

    return test


def _has_between(tokens: Sequence[int], low: int, high: int) -> bool:
    place = bisect_left(tokens, low)
    return place < len(tokens) and tokens[place] <= high
