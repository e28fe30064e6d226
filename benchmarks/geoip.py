"""What a full-size GeoIP city file adds to counting."""

import ipaddress
import random
import statistics
import sys
import zlib
from array import array
from pathlib import Path

import pycountry

from benchmarks.bench import Bench, run

ROUNDS = 3
IPV4_BITS, IPV6_BITS = 22, 20  # A network for each value of so many first bits: over five million.
CITIES = 300_000
_IPV6_PREFIX = "001"  # 2000::/3


class _Pointer(int):
    pass


def _encoded(value: object) -> bytes:
    """In the format's own way, for the few small types that are needed."""
    if isinstance(value, _Pointer):
        return b"\x38" + value.to_bytes(4)
    if isinstance(value, str):
        text = value.encode()[:28].decode(errors="ignore").encode()
        return bytes([0x40 | len(text)]) + text
    if isinstance(value, dict):
        return bytes([0xE0 | len(value)]) + b"".join(_encoded(each) for pair in value.items() for each in pair)
    if isinstance(value, list):
        return bytes([len(value), 4]) + b"".join(map(_encoded, value))
    assert isinstance(value, bytes)
    return value


def _records(rng: random.Random) -> tuple[bytes, list[int]]:
    """The data section, and where each city is in it. A few subdivisions have most of the cities."""
    data = bytearray()

    def add(value: object) -> _Pointer:
        place = len(data)
        data.extend(_encoded(value))
        return _Pointer(place)

    def names(name: str) -> dict[str, str]:
        return dict.fromkeys(("de", "en", "es", "fr", "ja", "pt-BR", "ru", "zh-CN"), name)

    countries = {
        each.alpha_2: add({"iso_code": each.alpha_2, "names": names(each.name)}) for each in pycountry.countries
    }
    largest = sorted((each for each in pycountry.subdivisions if not each.parent_code), key=lambda each: each.code)
    rng.shuffle(largest)
    regions = [
        {
            "country": countries[each.country_code],
            "subdivisions": add([{"iso_code": each.code[3:], "names": names(each.name)}]),
        }
        for each in largest
    ]
    chosen = rng.choices(regions, [1 / (rank + 10) for rank in range(len(regions))], k=CITIES)
    cities = [add({"city": {"names": {"en": f"City {number}"}}, **region}) for number, region in enumerate(chosen)]
    return bytes(data), cities


def write_city_file(path: Path) -> int:
    """Returns the number of networks. Its trees are complete, and so can be written without being built."""
    rng = random.Random(1)
    data, cities = _records(rng)
    ipv4_root = 97
    ipv6_root = ipv4_root + 2**IPV4_BITS - 1
    count = ipv6_root + 2**IPV6_BITS - 1
    pointers = array("I", [each for node in range(96) for each in (node + 1, count)])
    pointers[2 * 95], pointers[2 * (len(_IPV6_PREFIX) - 1) + 1] = ipv4_root, ipv6_root
    pointers.extend((count, count))  # Node 96 is not used.
    leaves = [count + 16 + city for city in cities]
    for root, bits in ((ipv4_root, IPV4_BITS), (ipv6_root, IPV6_BITS)):
        pointers.extend(range(root + 1, root + 2**bits - 1))
        pointers.extend(rng.choices(leaves, k=2**bits))
    if sys.byteorder == "little":
        pointers.byteswap()
    short = {"binary_format_major_version": 2, "binary_format_minor_version": 0, "ip_version": 6, "record_size": 32}
    metadata = {name: b"\xa1" + bytes([value]) for name, value in short.items()} | {
        "node_count": b"\xc4" + count.to_bytes(4),
        "build_epoch": b"\x04\x02" + (1_735_689_600).to_bytes(4),
        "database_type": "Benchmark-City",
        "languages": ["en"],
        "description": {"en": "Made up"},
    }
    path.write_bytes(pointers.tobytes() + bytes(16) + data + b"\xab\xcd\xefMaxMind.com" + _encoded(metadata))
    return 2**IPV4_BITS + 2**IPV6_BITS


def spread_readers(source: Path, target: Path) -> int:
    """Gives readers a new address every few minutes, and those of no institution one anywhere. Returns how many."""
    addresses = set()
    with source.open() as lines, target.open("w") as log:
        for line in lines:
            address, rest = line.split(" ", 1)
            chance = zlib.crc32(f"{address}{rest[5:20]}{int(rest[20:22]) // 2}".encode())
            if address.startswith("10."):
                address = f"{address.rpartition('.')[0]}.{chance % 254 + 1}"
            else:
                address = str(ipaddress.ip_address(chance if chance % 4 else 1 << 125 | chance << 93 | chance))
            addresses.add(address)
            log.write(f"{address} {rest}")
    return len(addresses)


def city_file(bench: Bench) -> None:
    file, log, located = (bench.scratch / name for name in ("city.mmdb", "spread.log", "located"))
    networks, addresses = write_city_file(file), spread_readers(bench.workload(bench.lines) / "access.log", log)
    with bench.installation() as installation:
        cost = run(installation, "load", file)
        installation.data.rename(located)
    bench.show(f"Loading {networks:,} networks", f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB")

    def seconds(data: Path | None) -> float:
        with bench.installation(data) as installation:
            return run(installation, "ingest", log).seconds

    rounds = [(seconds(None), seconds(located)) for _ in range(ROUNDS)]
    without, with_file = map(statistics.median, zip(*rounds, strict=True))
    figures = f"{with_file / without:.2f} times as long ({with_file:.1f} s against {without:.1f} s)"
    bench.show(
        f"{bench.lines:,} lines from {addresses:,} addresses, with that file", figures, with_file <= 1.25 * without
    )
