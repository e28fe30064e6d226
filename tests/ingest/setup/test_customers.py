"""An institution's own dates, and merging, ending and deleting it."""

import pytest

from ingest.review import undoing
from reports.core import jobs
from reports.models import Institution, Month
from tests.support.site import line
from tests.support.world import person


def on(day, ip="192.0.2.5", month="Jan"):
    return line("/pdf/a1", f"{day}/{month}/2025:10:00:00", ip)


def named(day, customer_id):
    return {"time": f"2025-01-{day}T11:00:00Z", "action": "request", "item": "a2", "customer_id": customer_id}


@pytest.fixture
def requests(site):
    def count(*customers, month=None):
        jobs.drain(site.platform)
        return [site.usage(each, month=month).get("Total_Item_Requests", 0) for each in customers]

    return count


def test_each_range_and_membership_has_its_own_dates(site, site_pages, requests):
    site.ingest(on(10), on(20), on(20, "198.51.100.1"))
    north, group = site.institution("north"), site.institution("group")

    def save(number, **data):
        key = site_pages.get("institution-dates", north.pk).context["rows"][number][0]
        return site_pages.post("institution-dates", north.pk, row=key, **data).text

    assert "The dates are saved." in save(1, end="2025-01-15")
    assert requests("north", "group") == [2, 2]
    save(0, start="2025-01-11")
    assert requests("north", "group") == [1, 1]
    assert "must end after" in save(0, start="2025-02-01", end="2025-01-01")
    assert "yyyy-mm-dd" in save(0, start="soon")
    assert "changed already" in site_pages.post("institution-dates", north.pk, row="192.0.2.0/24 x y").text
    group.memberships.create(consortium=north, valid_from="2025-01-15")
    assert "member of itself" in save(1, end="2025-01-16")
    assert str(north.memberships.get().valid_until) == "2025-01-15"
    save(0, remove="")
    assert not north.ranges.exists()


def test_an_ended_institution_keeps_its_past_and_gets_nothing_more(site, site_pages, requests):
    site.ingest(on(10), on(20))
    site.ingest(named(10, "north"), named(20, "north"))
    north = site.institution("north")
    site_pages.post("institution-end", north.pk, do="end", day="2025-01-15", revoke="on")
    assert (requests("north", "group", None), north.credentials.active().count()) == ([2, 2, 4], 0)
    site.set_up()  # As a nightly load would, with its old row.
    assert "it has ended" in site.messages and requests("north") == [2]
    assert "has ended already" in site_pages.post("institution-end", north.pk, do="end", day="2025-01-01").text
    site_pages.post("institution-end", north.pk, do="reopen")
    assert requests("north", "group") == [4, 4]


def test_only_an_institution_without_usage_is_deleted(site, site_pages):
    site.ingest(on(10))
    north, south = site.institution("north"), site.institution("south")
    assert "It has usage" in site_pages.post("institution-end", north.pk, do="delete").text
    assert "South College is deleted" in site_pages.post("institution-end", south.pk, do="delete").text
    assert {each.customer_id for each in Institution.objects.all()} == {"group", "north"}


@pytest.fixture
def twins(site, site_pages):
    """North was entered twice. Of five requests, both have one, and each has two more."""
    table = "customer_id,name,ip_ranges,api_key\nnu,Northern U,192.0.2.128/25|203.0.113.0/24,key-of-nu"
    site.load(institutions=table)
    site.ingest(on(10), on(11), on(12, "192.0.2.200"), on(13, "203.0.113.1"))
    site.ingest(named(14, "nu"))
    twin, north = site.institution("nu"), site.institution("north")
    librarian = person("lib", "librarian", institution=twin)
    librarian.saved_reports.create(platform=site.platform, institution=twin, name="Mine", report="TR")
    twin.holdings.create(platform=site.platform, year=2025, package="All")
    return twin, north, librarian


def harvested(client, customer_id):
    query = {"customer_id": customer_id, "api_key": "key-of-nu", "begin_date": "2025-01", "end_date": "2025-01"}
    response = client.get("/sushi/r51/reports/pr_p1", query)
    if response.status_code != 200:
        return response.status_code
    [group] = response.json()["Report_Items"][0]["Attribute_Performance"]
    return group["Performance"]["Total_Item_Requests"]["2025-01"]


def test_a_merge_waits_for_review_with_all_that_gives_access_and_can_be_undone(
    site, site_pages, twins, requests, client
):
    twin, north, librarian = twins
    site.publish()
    site_pages.post("institution-end", twin.pk, do="merge", successor=north.pk)
    assert requests("nu", "north") == [3, 3]
    assert (harvested(client, "nu"), harvested(client, "north"), list(librarian.own_institutions())) == (3, 403, [twin])

    site.run("review", "--approve", "--reason", "Two entries were one library.")
    assert requests("nu", "north", "group") == [0, 5, 5]
    assert (harvested(client, "nu"), harvested(client, "north"), list(librarian.own_institutions())) == (5, 5, [north])
    assert (north.holdings.count(), north.saved_reports.count()) == (1, 1)

    site_pages.post("change-undo", undoing.latest(site.platform).pk)
    site.run("review", "--approve", "--reason", "They were two after all.")
    assert requests("nu", "north", "group") == [3, 3, 3]
    assert (harvested(client, "nu"), harvested(client, "north"), list(librarian.own_institutions())) == (3, 403, [twin])
    assert (twin.holdings.count(), twin.saved_reports.count()) == (1, 1)


def test_a_merged_institution_keeps_its_closed_months_and_no_load_brings_it_back(site, site_pages, twins, requests):
    twin, north, librarian = twins
    site.ingest(on(10, "203.0.113.1", "Feb"))
    site.ingest(named(14, "nu") | {"time": "2025-02-14T11:00:00Z"})
    Month.objects.filter(start="2025-01-01").update(state="closed")
    north.holdings.create(platform=site.platform, year=2025, package="Some")
    site_pages.post("institution-end", twin.pk, do="merge", successor=north.pk)
    assert (requests("nu", "north", month="2025-01"), requests("nu", "north", month="2025-02")) == ([3, 3], [0, 2])
    assert set(librarian.own_institutions()) == {twin, north}
    assert [each.holdings.get().package for each in (twin, north)] == ["All", "Some"]

    site.load(institutions="customer_id,name,identifiers\nnu,Northern U,\nnorth,North,")
    assert "it was merged into north" in site.messages
    assert requests("nu", "north", month="2025-02") == [0, 2]
    assert "was merged into" in site_pages.post("institution-end", twin.pk, do="merge", successor=north.pk).text


def test_a_merged_consortium_passes_its_members_on(site, site_pages, requests):
    site.load(institutions="customer_id,name\nunion,Union")
    site.ingest(on(10), on(10, "198.51.100.1"))
    site_pages.post("institution-end", site.institution("group").pk, do="merge", successor=site.institution("union").pk)
    assert requests("group", "union") == [0, 2]
    assert (site.institution("group").members().count(), site.institution("union").members().count()) == (0, 2)
