"""What is kept of a GeoIP file: where each stretch of IP addresses lies.

A place is a country's code such as CA, a subdivision's such as CA-QC, or empty. Looking an address up in the GeoIP file
itself decodes a city's whole record, which takes some twenty times as long as a search in these sorted arrays.
"""

import io
import json
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

import zstandard

from reports.core import storage

FIRST_IPV4 = 0xFFFF << 32  # Counting maps IPv4 into IPv6.
_LOW = (1 << 64) - 1
_ARRAYS = ("ipv4_starts", "ipv4_places", "ipv6_highs", "ipv6_lows", "ipv6_places")


@dataclass
class Locations:
    """Each stretch lasts until the next one starts, and has its place as a position in `places`."""

    places: list[str] = field(default_factory=lambda: [""])
    # The IPv6 networks whose next 32 bits are an IPv4 address, as in 6to4: the first address, and the bits left over.
    embedding: list[tuple[int, int]] = field(default_factory=list)
    ipv4_starts: "array[int]" = field(default_factory=lambda: array("I", [0]))
    ipv4_places: "array[int]" = field(default_factory=lambda: array("H", [0]))
    ipv6_highs: "array[int]" = field(default_factory=lambda: array("Q", [0]))
    ipv6_lows: "array[int]" = field(default_factory=lambda: array("Q", [0]))
    ipv6_places: "array[int]" = field(default_factory=lambda: array("H", [0]))

    def add_ipv4(self, start: int, place: int) -> None:
        self.ipv4_starts.append(start)
        self.ipv4_places.append(place)

    def add_ipv6(self, start: int, place: int) -> None:
        self.ipv6_highs.append(start >> 64)
        self.ipv6_lows.append(start & _LOW)
        self.ipv6_places.append(place)

    def place(self, number: int) -> str:
        for first, bits in ((FIRST_IPV4, 32), *self.embedding):
            if number >> bits == first >> bits:
                return next(self.ipv4_places_of([number >> (bits - 32) & 0xFFFFFFFF]))
        return self.places[self.ipv6_places[self._ipv6_stretch(number)]]

    def ipv4_places_of(self, numbers: Iterable[int]) -> Iterator[str]:
        """As `place`, for many 32-bit numbers. It is fastest if they are sorted."""
        places, positions = self.places, self.ipv4_places
        return (places[positions[after - 1]] for after in map(partial(bisect_right, self.ipv4_starts), numbers))

    def within_network(self, high: int) -> list[tuple[int, str]]:
        """The stretches of the /64 network with these first 64 bits."""
        first, last = self._ipv6_stretch(high << 64), self._ipv6_stretch(high << 64 | _LOW)
        inner = [(self.ipv6_lows[n], self.places[self.ipv6_places[n]]) for n in range(first + 1, last + 1)]
        return [(0, self.place(high << 64)), *inner]

    def _ipv6_stretch(self, number: int) -> int:
        end = bisect_right(self.ipv6_highs, number >> 64)
        return bisect_right(self.ipv6_lows, number & _LOW, bisect_left(self.ipv6_highs, number >> 64, 0, end), end) - 1

    def save(self, path: Path) -> None:
        """A line of JSON and then the arrays, compressed."""
        arrays = [getattr(self, name) for name in _ARRAYS]
        head = {"places": self.places, "embedding": self.embedding, "lengths": list(map(len, arrays))}
        with zstandard.open(path, "wb") as file:
            for part in (f"{json.dumps(head)}\n".encode(), *arrays):
                file.write(part)


@lru_cache(maxsize=2)  # A stored file never changes, and a worker needs it for count after count.
def stored(name: str) -> Locations:
    """Raises DamagedFile."""
    with storage.scratch() as folder, zstandard.open(storage.local_path(name, folder), "rb") as packed:
        file = io.BufferedReader(packed)
        head = json.loads(file.readline())
        locations = Locations(head["places"], [(first, bits) for first, bits in head["embedding"]])
        for attribute, length in zip(_ARRAYS, head["lengths"], strict=True):
            values = getattr(locations, attribute)
            values *= length
            file.readinto(values)
    return locations
