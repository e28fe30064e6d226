"""How countries are shaded on the world map. Its shapes are in the static file world.svg, by country code."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from reports.counter.countries import country_name

SHADES = 5


class Country(NamedTuple):
    code: str
    name: str
    value: int
    shade: int


def floors(highest: int) -> list[int]:
    """The least count of each shade. They grow by a factor, since a few countries have most of the usage."""
    rough = (max(highest, 1) ** (n / SHADES) for n in range(SHADES))
    return sorted({_rounded(each) for each in rough})


def _rounded(number: float) -> int:
    power = 10 ** math.floor(math.log10(number))
    return round(number / power) * power


def shaded(counts: Mapping[str, int]) -> tuple[list[Country], list[tuple[int, str]]]:
    """The countries with any count, largest first, and the legend's shades with their labels."""
    highest = max(counts.values(), default=0)
    least = floors(highest)
    spare = SHADES - len(least)  # The highest count always has the darkest shade.
    countries = [
        Country(code, country_name(code), value, spare + bisect_right(least, value))
        for code, value in counts.items()
        if value
    ]
    spans = zip(least, [*(floor - 1 for floor in least[1:]), highest], strict=True)
    labels = [f"{low:,}–{high:,}" if high > low else f"{low:,}" for low, high in spans]
    return sorted(countries, key=lambda each: (-each.value, each.name)), list(enumerate(labels, spare + 1))
