"""After any sequence of uploads and changes, the figures are those of one fresh count of the final state.

A twin platform gets each change to its set-up too, so that dated changes hold from the same days. It gets its lines
last, as one file. FUZZ_ROUNDS=40 tries forty sequences, the same ones each time.
"""

import datetime as dt
import json
import os
import random
from collections import Counter

import pytest

from ingest.intake import logs
from ingest.management import foreground
from ingest.models import Log
from ingest.months import usage_rows
from ingest.upkeep import sweep
from reports.models import Usage
from tests.ingest.counting import reference

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
STEPS = 12
DAYS = ["2025-01-01", "2025-01-31", "2025-02-01"]
_SUMMARY = (
    "database__key", "data_type", "access_type", "r5_access_type", "access_method", "attributed", "country",
)  # fmt: skip
_TITLE = (*_SUMMARY, "title__key", "yop", "section_type")
KEYS = {"summary": _SUMMARY, "title": _TITLE, "item": (*_TITLE, "item__key", "component__key", "item_type")}


def figures(platform):
    """Everything that a reader can get, by names that two platforms share."""
    found = Counter()
    audiences = [None, *platform.provider.institutions.all()]
    for month in platform.months.select_related("version"):
        for audience in audiences:
            for level, keys in KEYS.items():
                for release in ("5.1", "5"):
                    rows = Usage.objects.of([month], audience, level=level, release=release)
                    for row in rows.values_list(*keys, *usage_rows.FIGURES):
                        counts = row[len(keys) :]
                        assert min(counts) >= 0 and any(counts)
                        place = (str(month), audience and audience.customer_id, level, release, *row[: len(keys)])
                        found.update({(*place, n): count for n, count in enumerate(counts) if count})
    return found


class Publisher:
    """Each public method is a step that it may take."""

    def __init__(self, site, rng):
        self.site, self.rng = site, rng
        self.unsent = [self._vary(each) for each in reference.random_events(rng, 400)]
        self.sent = {}
        for key in ("twin", "test"):
            site.set_up(key=key, **reference.TABLES)
        self._upload(300)

    def _vary(self, event):
        """Some name what the catalog lacks at first, and some count only by a URL rule."""
        if "item" in event and self.rng.random() < 0.15:
            event["item"] = self.rng.choice(["new1", "new2", "10.5555/moved"])
        if "item" in event and self.rng.random() < 0.15:
            event["url"] = f"/{self.rng.choice(['pdf', 'epub'])}/{event.pop('item')}"
            del event["action"]
        return json.dumps(event)

    def _upload(self, count):
        lines, self.unsent = self.unsent[:count], self.unsent[count:]
        lines += self.rng.sample(self._lines(), min(2, len(self._lines())))  # Repeats.
        self.site.ingest(*map(json.loads, lines))
        self.sent[Log.objects.latest("pk").pk] = lines

    def _lines(self):
        return list(dict.fromkeys(line for lines in self.sent.values() for line in lines))

    def _load(self, day, **tables):
        for self.site.key in ("twin", "test"):
            self.site.load("--effective", day, **tables)

    def late_log(self):
        self._upload(self.rng.choice([1, 1, 2, 8]))

    def withdraw(self):
        if later := list(self.sent)[1:]:
            del self.sent[pk := self.rng.choice(later)]
            logs.withdraw(Log.objects.get(pk=pk))
            foreground.finish(self.site.platform, print)

    def add_or_move_item(self):
        key, (kind, title) = (
            self.rng.choice(["new1", "new2"]),
            self.rng.choice([("Article", "j"), ("Book_Segment", "b")]),
        )
        row = f"{key},{key},{kind},{title},{self.rng.choice([2019, 2020])}"
        # Before any usage, since the twin has no published month from which a new segment would be kept.
        self._load("2024-01-01", items=f"id,name,data_type,title_id,yop\n{row}")

    def pass_a_doi_on(self):
        owner = self.rng.choice(["a1", "a2"])
        rows = "\n".join(f"{key},{key},Article,10.5555/{'moved' if key == owner else key}" for key in ("a1", "a2"))
        self._load("2024-01-01", items=f"id,name,data_type,doi\n{rows}")

    def change_access(self):
        key, access = self.rng.choice(["c1", "c2", "c4"]), self.rng.choice(["Open", "Controlled"])
        self._load(self.rng.choice(DAYS), items=f"id,name,data_type,access_type\n{key},{key},Book_Segment,{access}")

    def change_title(self):
        key, databases = self.rng.choice(["j", "b"]), self.rng.choice(["d1", "d2", "d2|d1"])
        self._load(
            "2024-01-01", titles=f"id,name,data_type,databases\n{key},{key},{reference.TITLES[key][0]},{databases}"
        )

    def change_institution(self):
        key, ranges = self.rng.choice(["u3", "nobody"]), self.rng.choice(["203.0.113.0/24", "198.51.100.0/25", ""])
        row = f"{key},{key},{ranges},{self.rng.choice(['union', ''])},{self.rng.choice(['FR', 'GB'])}"
        table = f"customer_id,name,ip_ranges,member_of,country\n{row}"
        self.site.load("--effective", self.rng.choice(DAYS), institutions=table)  # The twin shares them.

    def change_rules(self):
        pattern, action = self.rng.choice(["pdf", "epub", "pdf|epub"]), self.rng.choice(["request", "investigation"])
        rule = f"[[url_rules]]\npattern = '^/(?:{pattern})/(?P<item>.+)'\naction = \"{action}\"\n"
        for key in ("twin", "test"):
            self.site.set_up(key=key, rules=rule + reference.RULES, **dict.fromkeys(reference.TABLES))

    def publish(self):
        self.site.publish(self.rng.choice(["2025-01", "2025-02"]))

    def look(self):
        self.site.usage()

    def tidy(self):
        sweep.sweep()

    def count_twin(self):
        self.site.key = "twin"
        self.site.ingest(*map(json.loads, self._lines()))


_CHANGES = [
    "late_log", "withdraw", "add_or_move_item", "pass_a_doi_on", "change_access", "change_title", "change_institution",
    "change_rules", "publish", "look", "tidy",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_figures_equal_one_fresh_count_of_the_final_state(site, settings, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(sweep, "GRACE", dt.timedelta())
    monkeypatch.setattr(usage_rows, "ROLL_UP_FROM", 40)
    monkeypatch.setattr(usage_rows, "ROWS_A_SLICE", 100)
    settings.COUNT_BATCH_LINES = rng.choice([150, 10_000, 10_000])
    publisher = Publisher(site, rng)
    # A change that counts everything again would hide what an earlier one missed, so most sequences lack some kinds.
    kinds = _CHANGES if seed == 0 else ["late_log", *rng.sample(_CHANGES, 4)]
    steps = rng.sample(kinds, len(kinds)) + rng.choices(kinds, k=STEPS - len(kinds))
    for step in [rng.choice(["publish", "look"]), *steps, "late_log"]:
        print(step)
        getattr(publisher, step)()
    platform = site.platform
    monkeypatch.setattr(usage_rows, "ROWS_A_SLICE", 10**9)
    publisher.count_twin()
    assert figures(platform) == figures(site.platform) != {}
