import random
from fractions import Fraction
from math import comb

import pytest

from reports.usage_factor import statistics


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([7], 7),
        ([0, 0, 9], 0),
        ([1, 2], 2),
        ([2, 3], 3),
        ([0, 1], 1),
        ([0, 0], 0),
        ([1, 4, 6, 90], 5),
        ([3, 3, 3, 8], 3),
    ],
)
def test_the_median_is_rounded_half_up(values, expected):
    assert statistics.median(values) == expected


# The ranks that printed tables of the sign test give for a 95% interval of the median.
@pytest.mark.parametrize(
    ("n", "ends"),
    [
        (6, (1, 6)),
        (8, (1, 8)),
        (9, (2, 8)),
        (12, (3, 10)),
        (17, (5, 13)),
        (20, (6, 15)),
        (50, (18, 33)),
        (100, (40, 61)),
    ],
)
def test_the_interval_has_the_known_ranks(n, ends):
    assert statistics.interval(range(1, n + 1)) == ends


def test_the_interval_follows_its_definition_for_every_size():
    for n in range(1, 120):
        allowed = [k for k in range(n) if Fraction(sum(comb(n, i) for i in range(k)), 2**n) <= Fraction("0.025")]
        k = max(allowed)
        assert statistics.interval(range(1, n + 1)) == ((k, n + 1 - k) if k else None)
        assert bool(k) == (n >= 6)


@pytest.mark.parametrize("size", [6, 11, 24, 60, 150])
def test_the_interval_covers_the_true_median_95_times_in_100(size):
    """Requests are skewed and whole. Rounding a log-normal value with median 12 keeps that median."""
    chance = random.Random(size)
    trials = 2000
    samples = (sorted(round(12 * chance.lognormvariate(0, 1.2)) for _ in range(size)) for _ in range(trials))
    covered = sum(lower <= 12 <= upper for lower, upper in map(statistics.interval, samples))
    assert 0.95 <= covered / trials < 0.998


def test_equal_factors_share_a_rank():
    assert statistics.ranks([5, 9, 2, 5]) == {9: 1, 5: 2, 2: 4}
