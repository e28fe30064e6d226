"""How much memory this process may use, and how much of that a count gets."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from django.conf import settings

if sys.platform != "win32":
    import resource

MB = 1 << 20
_PYTHON = 120 * MB  # What the process needs before it counts anything.
_LEAST = {"RLIMIT_DATA": 160 * MB, "RLIMIT_AS": 330 * MB}  # The second includes the libraries' code.
_TIGHT = 1024 * MB


@cache
def cap() -> int | None:
    """In bytes, as ulimit, systemd or a container sets it."""
    return min(_caps(), default=None)


def require_least() -> None:
    """With less, DuckDB would end the process without a word."""
    if any(limit < _LEAST[name] for name, limit in _ulimits().items()):
        raise MemoryError


def is_tight() -> bool:
    """Whether to work in one thread and in small pieces. Each thread has a stack and buffers of its own."""
    return (cap() or _TIGHT) < _TIGHT


def share_of_setting() -> float:
    """How much of COUNT_MEMORY fits under the cap. DuckDB takes up to as much again as it is told to."""
    limit = cap()
    return 1 if limit is None else min(max(limit - _PYTHON, 64 * MB) / 2 / _bytes(settings.COUNT_MEMORY), 1)


def for_counting() -> int:
    return int(_bytes(settings.COUNT_MEMORY) * share_of_setting())


def remedy() -> str:
    if (limit := cap()) and (is_tight() or share_of_setting() < 1):
        return (
            f"This process may use only {limit // MB:,} MB. Raise that cap (ulimit, systemd's MemoryMax or the "
            "container's limit) to 2 GB, and to more than twice COUNTERWEB_COUNT_MEMORY."
        )
    return (
        "If the machine has memory to spare, raise COUNTERWEB_COUNT_MEMORY. Otherwise lower it, with "
        "COUNTERWEB_COUNT_BATCH_LINES and COUNTERWEB_COUNT_THREADS."
    )


def _bytes(size: str) -> float:
    number, unit, binary = re.findall(r"([\d.]+) ?([KMGT])(I?)B", size.upper())[0]
    return float(float(number) * (1024 if binary else 1000) ** ("KMGT".index(unit) + 1))


def _ulimits() -> dict[str, int]:
    if sys.platform == "win32":
        return {}
    limits = {name: resource.getrlimit(getattr(resource, name))[0] for name in _LEAST}
    return {name: limit for name, limit in limits.items() if limit != resource.RLIM_INFINITY}


def _caps() -> Iterator[int]:
    yield from _ulimits().values()
    with suppress(OSError):
        for own in re.findall(r"^0::/(.*)", Path("/proc/self/cgroup").read_text(), re.MULTILINE):
            for group in (Path(own), *Path(own).parents):
                with suppress(OSError, ValueError):  # It holds "max" where there is no cap.
                    yield int(Path("/sys/fs/cgroup", group, "memory.max").read_text())
