"""Walks the search tree of a MaxMind DB file, and joins neighbouring networks that lie in the same place.

`maxminddb` can list the networks too, but decodes a record for each of many millions. Here it decodes each record once.
"""

import datetime as dt
import sys
from array import array
from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address
from pathlib import Path

import maxminddb

from ingest.counting.locations import Locations
from ingest.setup.importers import values
from ingest.setup.importers.geoip.places import Places
from ingest.setup.records import SetupFile, Values
from reports.core.errors import UserError, shown

_NODES_A_BLOCK = 1 << 18
_MOST_EMBEDDINGS = 16
_HIGH_NIBBLE, _LOW_NIBBLE = bytes(n >> 4 for n in range(256)), bytes(n & 15 for n in range(256))
_DAMAGE = (maxminddb.InvalidDatabaseError, ValueError, TypeError, OverflowError, RecursionError, SystemError)


class _DamagedTree(ValueError):
    pass


def read_networks(file: SetupFile, path: Path) -> Values:
    """The fields of a GeoIpFile, and its `locations`."""
    try:
        reader = maxminddb.open_database(path)
    except _DAMAGE:
        raise UserError("it is no file in the MaxMind DB format, or is cut short. Download it again") from None
    with reader:
        try:
            metadata, walk = reader.metadata(), _Walk(reader, path)
            walk.run()
        except _DAMAGE as error:
            raise UserError(f"it is damaged ({str(error).removesuffix('.')}). Download it again") from None
    database_type, locations = values.text(str(metadata.database_type))[:200], walk.locations
    if len(locations.places) == 1:
        raise UserError(
            f"this {shown(database_type)} database does not say in which country an IP address is. "
            "Load a database of countries or cities"
        )
    file.records = len(walk.known) - 1
    file.notes += _notes(file.name, database_type, walk)
    for version, found in (("IPv4", locations.ipv4_places), ("IPv6", locations.ipv6_places)):
        if not any(found):
            file.warn("", f"it has no {version} networks, so those addresses get no country from it")
    return {
        "name": Path(file.name).name,
        "database_type": database_type,
        "built_on": _day(metadata.build_epoch),
        "has_subdivisions": any("-" in place for place in locations.places),
        "locations": locations,
    }


def _notes(name: str, database_type: str, walk: "_Walk") -> list[str]:
    places = walk.locations.places[1:]
    countries, subdivisions = len({place[:2] for place in places}), sum("-" in place for place in places)
    notes = [f"{name} ({database_type}) has countries: {countries:,}, and subdivisions: {subdivisions:,}."]
    if unknown := len(walk.places.unknown_regions):
        notes.append(f"Regions in it that fit no code of ISO 3166-2, and give only their country: {unknown:,}.")
    return notes


def _day(seconds: int) -> dt.date | None:
    try:
        return dt.date(1970, 1, 1) + dt.timedelta(seconds=seconds)
    except OverflowError:
        return None


class _Walk:
    """A node has two pointers: below `count` to another node, at it to nothing, and above it to a record."""

    def __init__(self, reader: maxminddb.Reader, path: Path) -> None:
        metadata = reader.metadata()
        self.reader, self.count, self.has_ipv6 = reader, metadata.node_count, metadata.ip_version == 6
        self.pointers = _pointers(path, self.count, metadata.record_size)
        self.locations, self.places = Locations(), Places()
        self.known = {self.count: 0}  # The position of each record's place.
        self._positions = {"": 0}
        # Nodes that are shared or form a loop could make the walk endless.
        self._steps_left = 4 * self.count + 1000

    def run(self) -> None:
        ipv4_root = 0
        for _ in range(96 if self.has_ipv6 else 0):
            ipv4_root = self.pointers[2 * ipv4_root] if ipv4_root < self.count else ipv4_root
        self._add_stretches(ipv4_root, 32, IPv4Address, self.locations.add_ipv4)
        if self.has_ipv6:
            embedded = ipv4_root if ipv4_root < self.count else None
            self._add_stretches(0, 128, IPv6Address, self.locations.add_ipv6, embedded)

    def _add_stretches(
        self,
        root: int,
        bits: int,
        address: Callable[[int], IPv4Address | IPv6Address],
        add: Callable[[int, int], None],
        ipv4_root: int | None = None,
    ) -> None:
        pointers, count, known, steps_left = self.pointers, self.count, self.known, self._steps_left
        waiting, last = [(root, 0, bits)], 0
        while waiting:
            pointer, start, bits = waiting.pop()
            while pointer < count and pointer != ipv4_root:
                bits -= 1
                steps_left -= 1
                if bits < 0 or steps_left < 0:
                    raise _DamagedTree("its search tree has a loop")
                waiting.append((pointers[2 * pointer + 1], start | 1 << bits, bits))
                pointer = pointers[2 * pointer]
            if pointer == ipv4_root:
                self._embed(start, bits)
                pointer = count
            if (place := known.get(pointer)) is None:
                place = known[pointer] = self._position(self.places.of(self.reader.get(address(start))))
            if place != last:
                add(start, last := place)
        self._steps_left = steps_left

    def _embed(self, start: int, bits: int) -> None:
        if bits < 32 or len(self.locations.embedding) == _MOST_EMBEDDINGS:
            raise _DamagedTree("its search tree has a loop")
        self.locations.embedding.append((start, bits))

    def _position(self, place: str) -> int:
        if place not in self._positions:
            self._positions[place] = len(self.locations.places)
            self.locations.places.append(place)
        return self._positions[place]


def _pointers(path: Path, count: int, bits: int) -> "array[int]":
    """Widens all to 32 bits, a column of bytes at a time. Those of 28 bits share their node's middle byte."""
    size, own = bits // 4, bits // 8
    if bits not in (24, 28, 32) or count * size > path.stat().st_size:
        raise _DamagedTree("its search tree does not fit into it")
    pointers = array("I")
    with path.open("rb") as file:
        for first in range(0, count, _NODES_A_BLOCK):
            nodes = file.read(min(_NODES_A_BLOCK, count - first) * size)
            wide = bytearray(len(nodes) // size * 8)
            for byte in range(own):
                wide[4 - own + byte :: 8] = nodes[byte::size]
                wide[8 - own + byte :: 8] = nodes[size - own + byte :: size]
            if bits == 28:
                wide[0::8], wide[4::8] = (nodes[3::size].translate(half) for half in (_HIGH_NIBBLE, _LOW_NIBBLE))
            pointers.frombytes(wide)
    if sys.byteorder == "little":
        pointers.byteswap()
    return pointers
