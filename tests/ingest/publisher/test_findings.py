import csv
import datetime as dt

import pytest

from reports.models import Job, Platform, Restatement, Title
from tests.routes.publisher import PAGES
from tests.support.clients import made_up_spike
from tests.support.logs import make_finding, make_log
from tests.support.pages import tiles, usage_url
from tests.support.queries import assert_steady_queries
from tests.support.site import line


def listed(response, name="page"):
    return [(row["name"], row["total"]) for row in response.context[name]]


def table(response):
    return list(csv.reader(response.content.decode("utf-8-sig").splitlines()))


def test_findings_of_a_real_count_and_their_mending(site, site_pages):
    site.ingest(
        line("/pdf/a1"),
        line("/pdf/10.5555/new"),
        *(line(f"/pdf/{item}", ip="203.0.113.9") for item in ("a1", "a2", "c1")),
        line("/pdf/a1", agent="FooBOT/1"),
        line("/pdf/a1", agent="Mozilla/5.0 ChatGPT-User/1.0"),
        line("/download/77"),
    )
    assert listed(site_pages.get("findings")) == [("10.5555/new", 1)]
    without = site_pages.get("findings-institutions")
    assert (without.context["usage"]["share"], listed(without)) == ("75.0%", [("203.0.113.0/24", 3)])
    assert listed(site_pages.get("findings-robots")) == [("bot", 1)]
    assert "/download/" in site_pages.get("findings-urls").text
    assert "Not COUNTER" in site_pages.get("ai-agents").text
    assert table(site_pages.get("ai-agents", download=1))[1] == ["ChatGPT-User", "AI agent", "j1", "River Studies", "1"]
    assert "Usage is held for 1 id that" in site_pages.get("overview").text

    blank = site_pages.get("findings-table", "items").content.decode()
    site.load(items=blank.replace("10.5555/new,,,", "10.5555/new,Springs,Article,j1"))
    assert "No usage is held" in site_pages.get("findings").text
    assert site.usage("north")["Total_Item_Requests"] == 2


def test_months_add_up_or_are_chosen_and_closed_ones_cannot_be_mended(world, pages):
    for month, lines in (("2024-12", 100), ("2025-01", 2), ("2025-02", 3)):
        make_finding(world, "unknown_item", "=1+1", lines, month)
    make_finding(world, "unknown_customer", "<b>west</b>")
    world.platform.months.filter(start="2024-12-01").update(state="closed")
    assert listed(pages.get("findings", month="rubbish")) == [("=1+1", 5)]
    assert listed(pages.get("findings", month="2025-02")) == [("=1+1", 3)]
    assert "&lt;b&gt;west" in pages.get("findings-institutions").text
    assert table(pages.get("findings-table", "items"))[1][0] == "'=1+1"
    assert table(pages.get("findings-table", "institutions"))[1][0] == "<b>west</b>"
    assert pages.get("findings-table", "readers").status_code == 404


def test_the_switches_for_global_usage(world, pages):
    pages.post("sharing", public_usage="on", name="Another")
    switches = Platform.objects.values_list("name", "public_usage", "global_reports").get(key="test")
    assert switches == ("Test Platform", True, False)


def test_the_overview_gives_the_same_requests_as_global_usage(world, pages):
    world.use(access_method="TDM", total_item_requests=40)
    dashboard = pages.client.get(usage_url(world, "dashboard", of=None))
    assert tiles(pages.get("overview"))["Requests"][0] == tiles(dashboard)["Total requests"][0] == "2"


def test_the_overview_has_the_spikes_to_review(world, pages):
    for state in ("open", "genuine"):
        made_up_spike(world, state=state)
    assert "1 spike to review" in pages.get("overview").text


def add_rows(world, n):
    month = f"2025-0{n}"
    title = Title.objects.create(platform=world.platform, key=f"t{n}", name=f"Title {n}", data_type="Journal")
    for kind in ("unknown_item", "unknown_customer", "network", "unmatched_url", "robot", "ai_agent"):
        make_finding(world, kind, f"name {n}", month=month, title=title)
    job = Job.objects.create(kind="settle", queue="count", platform=world.platform, state="failed")
    log = make_log(world, f"{n}.log", f"source {n}", [dt.date(2025, 1, n)], job=job, state="failed")
    log.source.uploads.create(name="big.log", size=9, job=job)
    log.source.tokens.create(name="cron", digest=str(n))
    world.platform.logs.last().tallies.create(reason=f"reason {n}", lines=n, samples=[{"line": n, "text": "x"}])
    Restatement.objects.create(month=world.month, reason="More came.").institutions.set([world.north])


@pytest.mark.parametrize("name", [*PAGES, "log", "month"])
def test_queries_do_not_grow(world, pages, name):
    add_rows(world, 1)
    args = {"log": [world.platform.logs.get().pk], "month": ["2025-01"]}.get(name, [])
    assert_steady_queries(
        pages.client, f"{pages.url(name, *args)}?month=", lambda: [add_rows(world, n) for n in (2, 3, 4)]
    )
