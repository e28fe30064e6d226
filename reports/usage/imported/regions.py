"""Sets of usage, as filters describe them: for each of some attributes, the values that pass."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choice:
    """Some values, or all but these."""

    values: frozenset[Any] = frozenset()
    all_but: bool = False

    @classmethod
    def of(cls, values: Iterable[Any]) -> "Choice":
        return cls(frozenset(values))

    def __bool__(self) -> bool:
        return self.all_but or bool(self.values)

    def __contains__(self, value: Any) -> bool:
        return (value in self.values) != self.all_but

    def __invert__(self) -> "Choice":
        return Choice(self.values, not self.all_but)

    def __and__(self, other: "Choice") -> "Choice":
        if self.all_but and other.all_but:
            return Choice(self.values | other.values, all_but=True)
        listed, rest = (other, self) if self.all_but else (self, other)
        return Choice(listed.values - rest.values if rest.all_but else listed.values & rest.values)


ANY = Choice(all_but=True)

# An attribute that is not named may have any value.
Region = dict[Hashable, Choice]


def overlap(one: Region, other: Region) -> Region | None:
    both = {name: one.get(name, ANY) & other.get(name, ANY) for name in one | other}
    return both if all(both.values()) else None


def without(region: Region, cut: Region) -> Iterator[Region]:
    """What is left of a region, in parts that do not overlap."""
    if overlap(region, cut) is None:
        yield region
        return
    inside = dict(region)
    for name, choice in cut.items():
        if outside := inside.get(name, ANY) & ~choice:
            yield inside | {name: outside}
        inside[name] = inside.get(name, ANY) & choice
