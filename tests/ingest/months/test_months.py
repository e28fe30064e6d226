"""Publishing, restating, withdrawing and closing."""

import datetime as dt

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError

from ingest.intake import logs
from ingest.management import foreground
from ingest.models import AgentPattern, Day, Log, Part, Source
from ingest.months import publish_due
from ingest.months.readiness import holds
from reports.models import Month, Platform, Restatement
from tests.ingest.counting.scenes import requests
from tests.support.site import line


def daily(days, month="Jan", url="/pdf/a1", **fields):
    return [line(url, f"{day:02d}/{month}/2025:10:00:00", **fields) for day in days]


def month(start="2025-01"):
    return Month.objects.get(start=f"{start}-01")


def test_a_month_waits_for_every_source_and_then_publishes_itself(site):
    site.set_up().ingest(*daily(range(1, 31)), source="east")
    site.ingest(*daily(range(1, 32), url="/pdf/a2"), source="west")
    assert (month().state, month().holds) == ("open", ["The source east has no lines for 2025-01-31."])
    assert "2025-01 stays open. The source east" in site.messages

    site.ingest(*daily([30, 31]), *daily([1], "Feb"), source="east")
    assert (month().state, month().holds) == ("published", [])
    assert site.usage(month="2025-01") == requests(62)

    site.ingest(*daily(range(2, 29), "Feb"), source="east")
    assert month("2025-02").holds == ["The source west has no lines for 2025-02-01 to 2025-02-28."]
    Source.objects.filter(name="west").update(schedule="ended")
    assert publish_due(site.platform) == [month("2025-02")]


def test_a_month_waits_for_its_end_and_its_grace_days(site, monkeypatch):
    def on(day):
        monkeypatch.setattr(Platform, "today", lambda self: dt.date.fromisoformat(day))

    on("2025-01-31")
    site.set_up().ingest(*daily(range(1, 32)))
    with pytest.raises(CommandError, match="has not ended"):
        site.publish()
    on("2025-02-03")
    assert (publish_due(site.platform), month().holds) == ([], ["It waits for late logs until 2025-02-04."])
    on("2025-02-04")
    assert publish_due(site.platform) == [month()]


def test_a_month_waits_when_requests_stop_matching_the_rules(site):
    def busy(days, url):
        return [line(f"{url}?{n}", f"{day:02d}/Jan/2025:10:00:00") for day in days for n in range(1_000)]

    site.set_up().ingest(*busy(range(1, 17), "/pdf/a1"), *busy(range(17, 32), "/files/a1.pdf"))
    assert month().holds == ["Under a tenth of the usual 1,000 requests a day came on 2025-01-17 to 2025-01-31."]
    assert list(month().findings.filter(kind="unmatched_url").values_list("name", "lines")) == [
        ("/files/*.pdf", 15_000)
    ]

    # The month before sets the measure where it is higher, and a small platform is not judged at all.
    Day.objects.update(requests=999, lines=5_000)
    site.ingest(*daily(range(1, 29), "Feb"))
    assert holds(month("2025-02")) == ["Under a tenth of the usual 5,000 lines a day came on 2025-02-01 to 2025-02-28."]


def test_publishing_by_hand_names_missing_days_and_refuses_a_waiting_log(site):
    site.set_up().ingest(*daily([1, 2, 5]))
    log = logs.store_log(Source.objects.get(), site.write("late.log", daily([6])[0]), "late.log")
    with pytest.raises(CommandError, match=r"late\.log is waiting"):
        site.publish()
    logs.withdraw(log)
    foreground.finish(site.platform, print)
    site.run("publish", "2024-12", "2025-01", "--partial", "A disk failed.")
    assert "2025-01-03 to 2025-01-04, 2025-01-06 to 2025-01-31" in site.messages
    assert set(Month.objects.values_list("state", "partial_reason")) == {("published", "A disk failed.")}
    for arguments, cause in [(["2025-13"], "not a month"), (["2025-02", "2025-01"], "before the first")]:
        with pytest.raises(CommandError, match=cause):
            site.run("publish", *arguments)


def test_only_changed_figures_are_restated(site):
    site.set_up().ingest(*daily([1]), *daily([1], ip="198.51.100.1", agent="Mozilla/5.0 Gleaner/1"))
    site.publish()
    before = month()
    site.ingest(*daily([1]))
    site.run("recount", "2025-01")
    assert (month().version, Restatement.objects.count()) == (before.version, 0)

    AgentPattern.objects.create(kind="robot", pattern="gleaner")
    site.run("recount", "2025-01", "--reason", "A robot was found.")
    restatement = Restatement.objects.get()
    assert restatement.reason == "A robot was found."
    assert {each.customer_id for each in restatement.institutions.all()} == {"south", "group"}
    assert (site.usage(), month().changed_at) == (requests(1), restatement.created_at)


def test_a_withdrawn_log_gives_its_repeats_back(site):
    site.set_up().ingest(*daily([1, 2]))
    site.ingest(*daily([2]))
    logs.withdraw(Log.objects.earliest("pk"))
    foreground.finish(site.platform, print)
    assert (site.usage(), Log.objects.latest("pk").outcome()) == (requests(1), {"counted": 1})


def test_a_recount_reads_the_stored_log_again_if_its_events_are_gone(site):
    site.set_up().ingest(*daily([1, 2]))
    default_storage.delete(Part.objects.get().file)
    site.run("recount", "2025-01")
    assert (site.usage(), Log.objects.get().state) == (requests(2), "counted")


def test_a_closed_month_keeps_its_figures(site):
    site.set_up().ingest(*daily([1]))
    Month.objects.update(state="closed")
    assert site.ingest(*daily([2]), *daily([1], "Feb")) == {"lines": 2, "counted": 1, "dropped": {"closed_month": 1}}
    with pytest.raises(CommandError, match="closed"):
        site.run("recount", "2025-01")
    assert site.usage(month="2025-01") == requests(1)


def test_a_catalog_change_recounts_only_what_it_can_affect(site):
    site.set_up().ingest(*daily([9], url="/pdf/C1"), *daily([9], "Feb"))
    site.load(items="id,name,data_type\nC1,A New Namesake,Dataset")
    assert site.usage(item__key="C1") == requests(1)
    assert list(Day.objects.values_list("counted", flat=True)) == [2, 1]
