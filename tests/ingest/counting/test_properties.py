"""Seeded random events, against the reference rules and in every order."""

import json
import random
from collections import Counter

import pytest

from ingest.counting import count_days
from reports.counter.vocabulary import METRICS
from reports.models import Usage
from tests.ingest.counting import reference
from tests.support.geoip import mmdb


def stored(site, release, level="item"):
    figures = Counter()
    for month in site.platform.months.select_related("version"):
        for audience in [None, *site.platform.provider.institutions.all()]:
            rows = Usage.objects.of([month], audience, release=release, level=level)
            for row in rows.values(
                "title__key", "item__key", "database__key", "access_method", *map(str.lower, METRICS)
            ):
                for metric in METRICS:
                    detail = (None, None) if "Title" in metric else (row["item__key"], row["database__key"])
                    key = (str(month), audience and audience.customer_id, row["title__key"], *detail)
                    figures[*key, row["access_method"], metric] += row[metric.lower()]
    return +figures


def totals(figures):
    added = Counter()
    for (month, customer, *_, metric), count in figures.items():
        added[month, customer, metric] += count
    return added


@pytest.mark.parametrize("seed", range(3))
def test_counts_equal_the_reference(site, seed):
    events = list(reference.random_events(random.Random(seed), 600))
    summary = site.set_up(rules=reference.RULES, **reference.TABLES).ingest(*events)
    assert summary["counted"] + summary["dropped"]["double_click"] == 600
    for release in ("5.1", "5"):
        expected = reference.count(events, release)
        assert stored(site, release) == expected
        assert totals(stored(site, release, "title")) == totals(stored(site, release, "summary")) == totals(expected)


def test_segments_that_join_their_book_count_as_in_the_reference(site):
    events = list(reference.random_events(random.Random(4), 600))
    site.set_up(rules=reference.RULES, **reference.TABLES)
    for key, day in reference.JOINING.items():
        site.platform.items.filter(key=key).update(segment_from=day)
    site.ingest(*events)
    for release in ("5.1", "5"):
        assert stored(site, release) == reference.count(events, release, reference.JOINING)
        assert stored(site, release) != reference.count(events, release)


def test_places_equal_the_reference_and_move_no_total(site):
    rng = random.Random(5)
    events = list(reference.random_events(rng, 600))
    for each in rng.sample(events, 150):
        each["country"] = rng.choice(["CA", "FR"])
    site.set_up(rules=reference.RULES, **reference.TABLES)
    for day, places in reference.GEOIP.items():
        site.run("load", "--effective", day, mmdb(site.folder / f"{day}.mmdb", places))
    site.ingest(*events)
    metrics = [name for name in METRICS if "Title" not in name and name != "Searches_Regular"]
    for release in ("5.1", "5"):
        expected, found = reference.count(events, release), Counter()
        assert stored(site, release) == expected
        assert totals(stored(site, release, "title")) == totals(stored(site, release, "summary")) == totals(expected)
        for month in site.platform.months.select_related("version"):
            rows = Usage.objects.of([month], None, release=release)
            for row in rows.values("item__key", "country", "subdivision", *map(str.lower, metrics)):
                place = row["subdivision"] or row["country"]
                assert place[:2] == row["country"]
                found.update({(str(month), row["item__key"], place, name): row[name.lower()] for name in metrics})
        assert +found == reference.count_by_place(events, release)
    assert {place for _, _, place, _ in +found} == {"", "CA", "CA-ON", "CA-QC", "DE", "FR", "FR-IDF", "NZ", "US-NY"}


def test_facts_add_up_to_the_reference(site):
    events = list(reference.random_events(random.Random(9), 300))
    site.set_up(rules=reference.RULES, **reference.TABLES).ingest(*events)
    with count_days(site.platform, site.platform.days.values_list("date", flat=True)) as counting:
        found = counting.rows("SELECT metric, count(*) FROM facts WHERE audience = 0 AND release <> '5' GROUP BY ALL")
    expected = Counter()
    for (_, customer, metric), count in totals(reference.count(events, "5.1")).items():
        expected[metric.lower()] += count * (customer is None)
    assert dict(found) == +expected


@pytest.mark.parametrize("seed", range(3))
def test_order_repeats_and_splits_change_no_report(site, settings, seed):
    rng = random.Random(seed)
    events = list(reference.random_events(rng, 300))
    for each in rng.sample(events, 150):
        each["time"] = each["time"][:-1] + "0"  # Many now share an instant.
    for each in rng.sample(events, 40):
        each["event_id"] = str(rng.randrange(30))
    copies = Counter(json.dumps(each, sort_keys=True) for each in events + rng.sample(events, 30))

    def reports():
        site.publish("2025-01", "2025-02")
        asked = [("TR", "YOP|Access_Type|Access_Method|Attributed"), ("DR", "Access_Method")]
        flags = [(name, "--attributes-to-show", shown) for name, shown in asked] + [("IR", "--customer-id", "union")]
        found = [site.report(*each, end="2025-02") for each in flags]
        return json.dumps(found).replace(f"{site.key}:", "")

    site.set_up(key="calm", rules=reference.RULES, **reference.TABLES).ingest(*map(json.loads, copies.elements()))
    calm = reports()

    settings.COUNT_BATCH_LINES = rng.choice([1, 200])
    files = [[] for _ in range(3)]
    for text, times in copies.items():
        first, second = rng.sample(files, 2)
        first += [text] * times
        second += [text] * rng.choice([0, 0, 1, times])
    site.set_up(key="wild", rules=reference.RULES, **reference.TABLES)
    for lines in files:
        rng.shuffle(lines)
        site.ingest(*map(json.loads, lines))
    assert reports() == calm
    assert calm.count("Metric_Type") > 100
