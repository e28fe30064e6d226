"""Slips in institutions that would give one customer another's usage."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import TypeVar

from ingest.setup.plan.history import Period
from reports.core import text_search

Key = TypeVar("Key", bound=Hashable)
CIRCLE = "an institution cannot be a member of itself, or of one of its members"
_MOST_COMPARED = 50  # Of the ranges around an IP address. It bounds the time where thousands overlap.


def in_a_circle(key: Key, memberships: Mapping[Key, Collection[Period]], new: Collection[Period]) -> bool:
    """Whether one of its `new` memberships makes it its own member on some day. A period's value is a consortium."""
    ahead, seen = set(new), set()
    while ahead:
        seen.add(reached := ahead.pop())
        if reached.value == key:
            return True
        for above in memberships.get(reached.value, ()):
            both = Period(above.value, max(reached.start, above.start), min(reached.end, above.end))
            if both.start < both.end and both not in seen:
                ahead.add(both)
    return False


def overlaps(
    ranges: Mapping[Key, Collection[Period]], new: Mapping[Key, Collection[Period]]
) -> Iterator[tuple[Key, Period, Key]]:
    """Each of the `new` ranges that shares an IP address and a day with another institution's, and that institution."""
    around: list[tuple[Period, Key]] = []
    ordered = sorted(((period, key) for key, periods in ranges.items() for period in periods), key=lambda each: each[0])
    for period, key in ordered:
        around = [each for each in around if each[0].value.last >= period.value.first][:_MOST_COMPARED]
        for other_period, other in around:
            if other != key and max(period.start, other_period.start) < min(period.end, other_period.end):
                if period in new.get(key, ()):
                    yield key, period, other
                elif other_period in new.get(other, ()):
                    yield other, other_period, key
        around.append((period, key))


def lookalikes(names: Mapping[str, str], new: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each new customer id with another whose id or name is only spelt differently. `names` is by id."""
    owners: dict[tuple[int, str], list[str]] = defaultdict(list)

    def spellings(key: str) -> list[tuple[int, str]]:
        name = re.sub(r"^the\s|[\s.,'’()-]", "", text_search.folded(names[key]))
        return list(enumerate(("".join(key.casefold().split()), name)))

    for key in names:
        earlier = [other for spelling in spellings(key) for other in owners[spelling][:1]]
        if earlier and key in new:
            yield key, earlier[0]
        for spelling in spellings(key):
            owners[spelling].append(key)
