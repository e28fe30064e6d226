"""The median, its interval and the ranks. Whole numbers throughout, so nothing depends on floating point."""

from collections.abc import Sequence
from functools import lru_cache


def median(ordered: Sequence[int]) -> int:
    """Rounded half up."""
    return (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2] + 1) // 2


def interval(ordered: Sequence[int]) -> tuple[int, int] | None:
    """The exact 95% interval of the median. Fewer than six values have none."""
    k = _depth(len(ordered))
    return (ordered[k - 1], ordered[-k]) if k else None


@lru_cache(maxsize=4096)
def _depth(n: int) -> int:
    """The largest k with P(Binomial(n, 1/2) < k) <= 0.025, which is 1/40."""
    allowed = 2**n // 40
    k, ways, ways_so_far = 0, 1, 1
    while ways_so_far <= allowed:
        ways = ways * (n - k) // (k + 1)
        ways_so_far += ways
        k += 1
    return k


def ranks(factors: Sequence[int]) -> dict[int, int]:
    """The rank of each factor, highest first. Equal ones share a rank: 1, 2, 2, 4."""
    ranked: dict[int, int] = {}
    for position, factor in enumerate(sorted(factors, reverse=True), start=1):
        ranked.setdefault(factor, position)
    return ranked
