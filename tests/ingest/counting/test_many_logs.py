"""A day that comes as many small logs."""

import json

import pytest
from django.core.files.storage import default_storage

from ingest.counting import packs
from ingest.models import Log, Part, Tally
from ingest.months import recounting
from ingest.upkeep.forgetting import forget_month
from reports.models import Job
from tests.ingest.counting.scenes import event, requests
from tests.support.site import line


def send(site, *logs):
    texts = ("".join(f"{json.dumps(each) if isinstance(each, dict) else each}\n" for each in log) for log in logs)
    site.run("ingest", *(site.write("log", text) for text in texts))


def pack_names():
    return list(Part.objects.order_by("pk").values_list("pack", flat=True))


@pytest.fixture
def packed(site, monkeypatch):
    monkeypatch.setattr(packs, "LEAST_PARTS", 2)
    both = event(item="a1", user_id="twice")
    send(
        site.set_up(),
        [both, event(item="a1", user_id="next", day="2025-01-16")],
        [both, event(item="a1", user_id="other")],
        [line("/pdf/a1"), "no line"],
    )
    return site


def test_packs_count_like_their_parts(packed):
    assert packed.usage() == requests(4)
    spanning, first, second = pack_names()
    assert (spanning, bool(first)) == ("", True) and first == second
    untouched = set(Tally.objects.values_list("pk", flat=True))

    send(packed, *([event(item="a1", user_id=name)] for name in "xy"))
    assert packed.usage() == requests(6)
    assert len(set(pack_names())) == 1 and first not in pack_names()
    assert untouched < set(Tally.objects.values_list("pk", flat=True))

    for file in Part.objects.values_list("file", flat=True):
        default_storage.delete(file)  # So only the pack can give the figures.
    packed.run("recount", "2025-01")
    assert packed.usage() == requests(6) and "Reading" not in packed.messages

    forget_month(packed.platform, packed.platform.months.get().start)
    assert set(pack_names()) == {""}


def test_a_damaged_pack_is_made_anew(packed):
    damaged = pack_names()[1]
    with default_storage.open(damaged, "r+b") as file:
        file.write(b"spoilt")
    packed.run("recount", "2025-01")
    assert packed.usage() == requests(4)
    assert pack_names()[1] not in ("", damaged)


def test_logs_share_jobs_after_a_change_of_time_zone_and_one_failure_stops_no_other(packed, monkeypatch):
    monkeypatch.setattr(recounting, "_MOST_JOBS", 1)
    default_storage.delete(Log.objects.order_by("pk")[1].file)
    packed.set_up('timezone = "Pacific/Kiritimati"')
    assert Job.objects.filter(kind="read_logs").count() == 1
    assert list(Log.objects.order_by("pk").values_list("state", "first_day__day")) == [
        ("counted", 16),
        ("failed", 15),
        ("counted", 16),
    ]
