"""Each web process counts requests in its own memory, so that no limit waits for the database."""

import ipaddress
import time

from django.core.cache.backends.locmem import LocMemCache

from reports.models.credentials import digest

counts = LocMemCache("request-counts", {"TIMEOUT": 120, "OPTIONS": {"MAX_ENTRIES": 100_000}})


def minute() -> int:
    return int(time.time() // 60)


def seconds_to_wait() -> int:
    return 60 - int(time.time() % 60)


def count(*subject: object, add: int = 1) -> int:
    """Add to this minute's count of something, and return the count."""
    key = digest(repr((minute(), *subject)))
    counts.add(key, 0)
    try:
        return counts.incr(key, add)
    except ValueError:  # It was culled this instant.
        return add


def network_of(address: str) -> str:
    """One IPv6 client has a whole /64."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
