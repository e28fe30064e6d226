"""For random changes: the preview is what approval does, and rejecting or undoing gives the earlier reports."""

import os
import random
from collections import Counter

import pytest

from ingest.models import Log
from reports.counter.vocabulary import WORLD_ID
from tests.ingest.review.conftest import NOBODY, NORTH, SOUTH
from tests.support.site import RULES, line

ROUNDS = max(1, int(os.environ.get("FUZZ_ROUNDS", 0)) // 100)
MONTHS = {"2025-01": "Jan-2025", "2025-02": "Feb-2025"}
URLS = ("/pdf/a1", "/abs/a2", "/full/c1", "/book/b1/download", "/search/db1", "/pdf/n1", "/pdf/n2", "/other/a1")
NETWORKS = ("192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24")
CHANGES = {
    "platform.toml": [
        lambda rng: f'excluded_ips = ["{rng.choice(NETWORKS)}"]\n{RULES}',
        lambda rng: f'tdm_ips = ["{rng.choice(NETWORKS)}"]\ntimezone = "Pacific/Kiritimati"\n{RULES}',
        lambda rng: f'unknown_items = "create"\n{RULES}',
        lambda rng: RULES.replace(rng.choice(["pdf|", "abs"]), "other|").replace("^/other|/", "^/other/"),
    ],
    "items.csv": [
        lambda rng: f"id,name,data_type,title_id\nn{rng.choice('12')},New,Book_Segment,b1",
        lambda rng: f"id,name,data_type,access_type\na1,Deltas,Article,{rng.choice(['Open', 'Free_To_Read'])}",
        lambda rng: "id,name,data_type,title_id,aliases\nc1,Arches,Book_Segment,b2,n2",
    ],
    "titles.csv": [lambda rng: "id,name,data_type,yop,aliases\nb3,Locks,Book,2019,n1\nb1,Bridges,Book,2001,"],
    "institutions.csv": [
        lambda rng: (
            f"customer_id,name,ip_ranges\n{rng.choice(['south', 'west'])},Some College,{rng.choice(NETWORKS[::2])}"
        ),
        lambda rng: "customer_id,name,member_of\nnorth,North University,\nsouth,South College,north",
    ],
}


def log(rng):
    days = ("15/Jan", "31/Jan", "01/Feb", "20/Feb")
    return [
        line(
            rng.choice(URLS),
            f"{rng.choice(days)}/2025:{rng.randrange(24):02}:{n:02}:00",
            rng.choice([NORTH, SOUTH, NOBODY]),
        )
        for n in range(60)
    ]


def reports(site):
    customers = [WORLD_ID, *site.platform.provider.institutions.values_list("customer_id", flat=True)]
    shown = ("--attributes-to-show", "YOP|Access_Type|Access_Method")
    found = {
        (customer, name): site.report(name, "--customer-id", customer, *flags, end="2025-02")
        for customer in customers
        for name, flags in (("PR", ("--attributes-to-show", "Access_Method")), ("IR", shown))
    }
    return {key: rows for key, rows in found.items() if rows}


def without_names(found):
    """Those are shown at once, since they are no figures."""
    names = ("Item", "Publisher")
    return {
        key: Counter(str([v for k, v in row.items() if k not in names]) for row in rows) for key, rows in found.items()
    }


def totals(found):
    sums = Counter()
    for (customer, name), rows in found.items():
        for row, (month, column) in ((row, month) for row in rows for month in MONTHS.items() if name == "PR"):
            sums[month, customer, row["Metric_Type"], row["Access_Method"]] += int(row[column])
    return sums


def moves(text):
    rows = [row.split("\t") for row in text.splitlines()[1:]]
    return {
        (month, customer, metric, method): (int(before), int(after))
        for _, month, customer, _, metric, method, before, after, _ in rows
        if before != after and metric.startswith(("Total", "Unique", "Searches_Platform"))
    }


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_random_changes(desk, seed):
    rng, site = random.Random(seed), desk.site
    site.ingest(*log(rng))
    site.publish("2025-02")
    site.set_up("review_restatements = true")
    before = reports(site)
    files = [
        site.write(name, ('id = "test"\n' if name.endswith("toml") else "") + rng.choice(CHANGES[name])(rng))
        for name in rng.sample(sorted(CHANGES), rng.randint(2, 4))
    ]
    load = ("load", "--effective", rng.choice(["2025-01-01", "2025-02-01"]), *files)
    preview = site.run(*load, "--preview")

    site.run(*load)
    assert site.run("review") == preview != ""
    assert without_names(reports(site)) == without_names(before)
    site.run("review", "--reject")
    assert (reports(site), bool(desk.review)) == (before, False)

    site.run(*load)
    site.run("review", "--approve", "--reason", "A correction.")
    approved = reports(site)
    old, new = totals(before), totals(approved)
    assert moves(preview) == {key: (old[key], new[key]) for key in old | new if old[key] != new[key]}

    desk.undo()
    assert totals(reports(site)) == new
    desk.decide("approve")
    assert (reports(site), bool(desk.review)) == (before, False)
    assert not Log.objects.exclude(state="counted")
    assert site.run("verify") == ""
