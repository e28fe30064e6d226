import json

import pytest
from auditlog.models import LogEntry
from django.core.files.uploadedfile import SimpleUploadedFile

from ingest.models import AgentPattern
from ingest.rules import agent_checks, robot_lists
from reports.core import jobs
from reports.core.errors import UserError
from reports.models import Restatement, User
from tests.support.site import line

URL = "/admin/ingest/agentpattern/"


@pytest.fixture
def staff(db, client):
    client.force_login(User.objects.create_superuser("admin@example.org"))
    return client


def upload(client, text, **more):
    return client.post(f"{URL}upload/", {"file": SimpleUploadedFile("robots", text.encode()), **more}, follow=True)


def active():
    return set(AgentPattern.objects.filter(kind="robot", active=True).values_list("pattern", flat=True))


def test_counters_list_is_read_as_json_and_as_text(shared):
    content = (shared / "real/robots/counter_bots.json").read_bytes()
    patterns = list(dict.fromkeys(entry["pattern"] for entry in json.loads(content)))
    assert robot_lists.parse(content) == patterns
    assert robot_lists.parse("[^a]fish\r\n\r\nbot\r\n".encode("utf-16")) == ["[^a]fish", "bot"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"bot\n(?<!a)fish", "Entry 2: .* not an RE2 pattern"),
        (b"bot\nMozilla", "Entry 2: Mozilla matches an ordinary browser"),
        (b"bot\niPhone", "Entry 2: iPhone matches an ordinary browser"),
        (b"\\QZorgle/2.1", "cannot be joined"),
        (b"<!DOCTYPE html>\n<html>\n<p>a", "is a web page"),
        (b"User-agent: GPTBot\nDisallow: /", "is a robots.txt"),
        (b"x" * 301, "at most 300"),
        (b'[{"pattern": "bot"}, {"name": "x"}]', "Entry 2 has no pattern"),
        (b'{"GPTBot": {}}', "must be a list"),
        (b'[{"pattern": ', "not valid JSON"),
        (b"\n\n", "0 patterns"),
        (b"a\n" * 5001, "5,001 patterns"),
        (b"\x89PNG", "not UTF-8"),
        (b"x" * 1_000_001, "larger than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_list_is_refused_with_its_cause(content, cause):
    with pytest.raises(UserError, match=cause):
        robot_lists.parse(content)


def test_an_upload_adds_keeps_what_staff_did_and_is_recorded(staff):
    AgentPattern.objects.all().delete()
    AgentPattern.objects.create(kind="robot", pattern="ours")
    AgentPattern.objects.create(kind="robot", pattern="unwanted", active=False)
    assert "Nothing was changed" in upload(staff, "fine\n(").text
    assert active() == {"ours"}

    assert "Robots added: 1. Not in the file, and kept: 1." in upload(staff, "unwanted\nnew").text
    assert active() == {"ours", "new"}
    assert LogEntry.objects.get(object_repr="new").actor_email == "admin@example.org"
    upload(staff, "new", turn_off_absent="on")
    assert active() == {"new"}


def test_only_a_robot_is_a_regular_expression(staff):
    assert "not an RE2 pattern" in staff.post(f"{URL}add/", {"kind": "robot", "pattern": "Tool (", "active": "on"}).text
    assert staff.post(f"{URL}add/", {"kind": "bulk_tool", "pattern": "Tool (", "active": "on"}).status_code == 302


def test_a_new_robot_and_a_recount_restate_the_month(site, staff):
    site.set_up().ingest(line("/pdf/a1"), line("/pdf/a2", agent="Mozilla/5.0 Gobbler/2"))
    site.publish()
    upload(staff, "gobbler")
    assert site.usage()["Total_Item_Requests"] == 2

    form = {"platforms": site.platform.pk, "first": "2025-01"}
    for last, cause in (("2024-12", "before the first month"), ("soon", "yyyy-mm")):
        assert cause in staff.post(f"{URL}recount/", form | {"last": last}).context["form"].errors["last"][0]
    staff.post(f"{URL}recount/", form | {"last": "2025-01"})
    jobs.drain(site.platform)
    assert site.usage()["Total_Item_Requests"] == 2
    site.run("review", "--approve", "--reason", "We found more robots.")
    assert site.usage()["Total_Item_Requests"] == 1
    assert "robots" in Restatement.objects.get().reason


@pytest.mark.parametrize(
    ("kind", "pattern", "cause"),
    [
        ("robot", "Android", "matches an ordinary browser"),
        ("robot", r"\QZorgle/2.1", "cannot be joined"),
        ("bulk_tool", "Mozilla", "matches an ordinary browser"),
        ("ai_crawler", "edg", "matches an ordinary browser"),
        ("federated", "Safari", "matches an ordinary browser"),
    ],
)
def test_an_entry_that_would_spoil_counts_is_neither_added_nor_turned_on(staff, kind, pattern, cause):
    assert cause in staff.post(f"{URL}add/", {"kind": kind, "pattern": pattern, "active": "on"}).text
    stored = AgentPattern.objects.create(kind=kind, pattern=pattern, active=False)
    assert cause in staff.post(URL, {"action": "turn_on", "_selected_action": stored.pk}, follow=True).text
    assert not AgentPattern.objects.filter(pk=stored.pk, active=True).exists()


def test_the_lists_that_come_with_it_pass(db):
    for entry in AgentPattern.objects.exclude(kind="robot"):
        agent_checks.check_entry(entry.kind, entry.pattern)


def test_a_new_entry_shows_the_counted_lines_that_it_drops(site, staff):
    gobbler = {"agent": "Mozilla/5.0 Gobbler/2"}
    site.set_up().ingest(line("/pdf/a1"), line("/pdf/a1", **gobbler), line("/pdf/a2", **gobbler), line("/x", **gobbler))
    page = staff.post(f"{URL}add/", {"kind": "bulk_tool", "pattern": "gobbler", "active": "on"}, follow=True).text
    assert "It drops 2 of the 3 counted lines" in page and "Gobbler/2" in page
    form = {"platforms": site.platform.pk, "first": "2015-01", "last": "2015-03"}
    assert "have no month from 2015-01 to 2015-03" in staff.post(f"{URL}recount/", form).text
