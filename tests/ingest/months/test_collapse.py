"""Made-up daily counts, with the chance that real readers have."""

import datetime as dt
import os
import random

import pytest

from ingest.months.collapse import find_collapse
from reports.core.periods import add_months, days_of

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 10))
JANUARY, APRIL, DECEMBER = (days_of(dt.date(2025, month, 1)) for month in (1, 4, 12))
EASTER = [dt.date(2025, 4, day) for day in range(18, 22)]


def by_chance(rng, days, mean, weekend=0.3, closed=()):
    """Visits come at random, and each makes one to three requests."""

    def one(day):
        visits = mean / 2 * (0.02 if day in closed else weekend if day.weekday() >= 5 else 1)
        return sum(rng.randint(1, 3) for _ in range(400) if rng.random() < visits / 400)

    return {day: one(day) for day in days}


def judge(days, uses, lines=None):
    lines = lines or {day: 24 + 5 * count for day, count in uses.items()}  # A monitor, and each page's images.
    return find_collapse(days, days_of(add_months(days[0], -1)), uses, lines)


@pytest.mark.parametrize("mean", [1, 3, 10, 60])
@pytest.mark.parametrize(
    ("days", "pattern"),
    [(JANUARY, {}), (JANUARY, {"weekend": 0}), (APRIL, {"closed": EASTER}), (DECEMBER, {"closed": DECEMBER[23:]})],
    ids=["plain", "no weekends", "Easter", "Christmas"],
)
def test_a_sound_month_is_seldom_taken_for_a_collapse(mean, days, pattern):
    rng = random.Random(mean)
    alarms = sum(bool(judge(days, by_chance(rng, days, mean, **pattern))) for _ in range(ROUNDS))
    assert alarms <= ROUNDS // 20


@pytest.mark.parametrize(("mean", "first"), [(3, 10), (20, 3), (20, 20), (200, 28), (200, 31)])
def test_urls_that_stop_matching_are_found(mean, first):
    rng, found = random.Random(first), 0
    for _ in range(ROUNDS):
        uses = dict.fromkeys(JANUARY, mean) if first > 20 else by_chance(rng, JANUARY, mean)
        lines = {day: 24 + 5 * count for day, count in uses.items()}
        found += bool(judge(JANUARY, {day: count * (day.day < first) for day, count in uses.items()}, lines))
    assert found >= ROUNDS * 0.8


def test_what_a_collapse_spans():
    steady = dict.fromkeys(JANUARY, 50)
    assert judge(JANUARY, {day: 50 * (day.day < 10) for day in JANUARY}, steady) == (JANUARY[9], JANUARY[30], 0, 1100)
    middle = {day: 1 if 13 <= day.day <= 17 else 50 for day in JANUARY}
    assert judge(JANUARY, middle) == (JANUARY[12], JANUARY[16], 5, 250)
    fallen = dict.fromkeys(days_of(dt.date(2024, 12, 1)), 50) | dict.fromkeys(JANUARY, 1)
    assert judge(JANUARY, fallen) == (JANUARY[0], JANUARY[30], 31, 1550)


def test_a_launch_and_a_burst_are_no_collapse_but_late_rules_are():
    launched = {day: 50 * (day.day >= 15) for day in JANUARY}
    assert not judge(JANUARY, launched)
    assert judge(JANUARY, launched, dict.fromkeys(JANUARY, 300)) == (JANUARY[0], JANUARY[13], 0, 700)
    assert not judge(JANUARY, {day: 900 if day.day in (1, 2) else 5 for day in JANUARY})


@pytest.mark.parametrize("first", [5, 10, 20, 24])
def test_one_request_a_day_that_stops_is_found(first):
    uses = {day: int(day.day < first) for day in JANUARY}
    assert judge(JANUARY, uses, dict.fromkeys(JANUARY, 1))[:3] == (JANUARY[first - 1], JANUARY[30], 0)
