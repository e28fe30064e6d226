"""Ways back: from published, from partial, and from a month that should never have been."""

import pytest
from django.core.management import CommandError

from ingest.intake import logs
from ingest.management import foreground
from ingest.models import Day, Log
from ingest.months import publish_due
from reports.core import jobs
from reports.models import Month
from reports.models.portal import Export
from tests.ingest.months.test_months import daily
from tests.reports.portal.test_news import wait
from tests.support.pages import run_jobs
from tests.support.site import line
from tests.support.world import person


@pytest.fixture
def harvest(client):
    def get(path, customer="north", **query):
        secrets = {"customer_id": customer, "api_key": f"key-of-{customer}"}
        return client.get(f"/sushi/r51/{path}", secrets | query).json()

    def exceptions():
        report = get("reports/tr_j1", begin_date="2025-01", end_date="2025-01")
        return [each["Code"] for each in report["Report_Header"].get("Exceptions", [])]

    get.exceptions = exceptions
    get.change = lambda name="north": get("reports", name, include_month_details="True")[0]["Month_Details"]["2025-01"]
    return get


def test_a_month_is_taken_back_until_it_is_published_by_hand(site, client, harvest, settings, mailoutbox):
    site.set_up().ingest(*daily(range(1, 32)))
    assert harvest.exceptions() == []
    settings.EMAIL_ENABLED = True
    north, _ = (person(name, "librarian", institution=site.institution(name)) for name in ("north", "south"))
    Export.objects.create(platform=site.platform, name="TR.tsv", digest="x")

    site.run("unpublish", "2024-12", "2025-02", "--reason", "A log was wrong.")
    assert "Took back 2025-01." in site.messages
    assert (harvest.exceptions(), publish_due(site.platform), Export.objects.count()) == ([3031], [], 0)
    assert "Last_Month_Available" not in harvest("reports")[0]
    assert harvest.change()["Last_Change_Note"] == "Taken back: A log was wrong."
    wait()
    run_jobs()
    [message] = mailoutbox  # South has no usage, and never harvested it.
    assert (message.to, message.subject) == ([north.email], "Test Platform: usage for January 2025 was taken back")
    assert "A log was wrong." in message.body
    client.force_login(north)
    alerts = f"/usage/{site.platform.pk}/{site.institution('north').pk}/alerts/"
    assert "Taken back</span> A log was wrong." in client.get(alerts).text

    site.ingest(line("/pdf/a2"))
    assert (Month.objects.get().state, Month.objects.get().restatements.count()) == ("open", 1)
    taken_back = harvest.change("south")["Last_Change_Date"]
    site.publish()
    assert harvest.exceptions() == []
    assert harvest.change()["Last_Change_Note"].startswith("Published again")
    assert list(harvest.change("south")) == ["Last_Change_Date"]
    assert harvest.change("south")["Last_Change_Date"] >= taken_back
    assert site.usage("north")["Total_Item_Requests"] == 32


def test_unpublishing_is_refused_with_its_cause(world, pages, site):
    for data, cause in [({"reason": " "}, "Say why"), ({"first": "2025-02"}, "2025-02 is not published")]:
        assert cause in pages.post("unpublish", **{"first": "2025-01", "reason": "A slip.", **data}).text
    Month.objects.create(platform=world.platform, start="2024-12-01", state="closed")
    with pytest.raises(CommandError, match="2024-12 is closed"):
        site.run("unpublish", "2024-12", "2025-01", "--reason", "A slip.", "--platform", "test")
    assert Month.objects.published().count() == 2


def test_the_page_takes_a_month_back_and_names_frozen_factors(site, site_pages):
    site.ingest(line("/pdf/a1"))
    site.publish()
    site.platform.editions.create(year=2026)
    page = site_pages.post("unpublish", first="2025-01", reason="A slip.").text
    assert "It was taken back on" in page and "Usage Factors of 2026 stay" in page
    assert "January 2025 was taken back" in site_pages.get("overview").text


def test_a_month_that_is_taken_back_during_a_review_returns_with_the_decided_figures(site, site_pages):
    site.ingest(line("/pdf/a1"))
    site.publish()
    north = site.institution("north")
    site_pages.post("institution-end", north.pk, do="end", day="2025-01-01")
    jobs.drain(site.platform)
    site.run("unpublish", "2025-01", "--reason", "We are checking it.")
    with pytest.raises(CommandError, match="waits for review"):
        site.publish()
    site.run("review", "--reject")
    site.publish()
    assert (site.usage("north")["Total_Item_Requests"], site.institution("north").ended_on) == (1, None)


def test_partial_is_confirmed_first_and_can_be_lifted(site, site_pages, harvest):
    site.ingest(*daily(range(1, 31)))
    assert "Publish it as partial?" in site_pages.get("month", "2025-01").text
    site.publish("2025-01", "--partial", "A disk failed.")
    site.ingest(*daily([31]))
    assert harvest.exceptions() == [3040]
    assert "More logs came for January 2025, which is partial" in site_pages.get("overview").text
    assert "No longer partial" in site_pages.post("month-complete", first="2025-01").text
    assert (harvest.exceptions(), harvest.change()["Last_Change_Note"]) == (
        [],
        "Complete: No usage is missing any more.",
    )

    site.publish("2025-01", "--partial", "A server was lost.")
    assert (harvest.exceptions(), harvest.change()["Last_Change_Note"]) == ([3040], "Incomplete: A server was lost.")
    site.publish("2025-01", "--complete")
    assert harvest.exceptions() == []


def test_a_month_goes_with_its_last_log_and_comes_back_with_another(site, site_pages):
    site.ingest(line("/pdf/a1"))
    stray = line("/pdf/a2", "03/Mar/2024:10:00:00")
    site.ingest(stray)
    logs.withdraw(Log.objects.latest("pk"))
    foreground.finish(site.platform, print)
    assert ([str(month) for month in Month.objects.all()], Day.objects.count()) == (["2025-01"], 1)
    assert "March 2024" not in site_pages.get("overview").text
    site.ingest(stray)
    assert site.usage(month="2024-03")["Total_Item_Requests"] == 1
    site.publish("2024-03")
    logs.withdraw(Log.objects.latest("pk"))
    foreground.finish(site.platform, print)
    assert "March 2024 is published, but has no log any more" in site_pages.get("overview").text
