import datetime as dt
from decimal import Decimal

import pytest
from lxml import html

from reports.customers.accounts import renewal_days
from reports.models import Credential, Institution, Platform, Usage
from reports.models.holdings import Holding
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv
from tests.support.pages import page_text, table_rows, tiles, tsv_body, usage_url
from tests.support.queries import assert_steady_queries


@pytest.fixture
def world(world, monkeypatch):
    """January is published in both years, and February in 2025 alone. North and its group have 2 in January 2025."""
    monkeypatch.setattr(Platform, "today", lambda platform: dt.date(2025, 3, 31))
    east = world.provider.institutions.create(customer_id="east", name="East School", renewal_date="2025-07-01")
    Institution.objects.filter(pk=world.north.pk).update(renewal_date="2025-04-01", account_owner="Sales North")
    Institution.objects.filter(pk=world.south.pk).update(renewal_date="2025-06-30")
    for month, institution, requests, denials in [
        ("2024-01", world.north, 10, 1),
        ("2024-01", world.south, 100, 0),
        ("2024-01", east, 900, 0),
        ("2025-01", world.south, 70, 0),
        ("2025-02", world.north, 50, 4),
    ]:
        world.use(month, [institution, None], total_item_requests=requests, no_license=denials)
    world.use("2025-01", [world.north], total_item_requests=999, access_method="TDM")
    return world


def url(world):
    return f"/manage/{world.platform.pk}/accounts/"


def test_whose_use_fell_most_among_those_who_renew_next_quarter(world):
    client = client_of(world.analyst)
    page = client.get(url(world))
    for label in ("Next quarter", "Change"):
        (link,) = html.fromstring(page.text).xpath("//main//a[.=$label]/@href", label=label)
        page = client.get(url(world) + link)
    assert table_rows(page, "Accounts") == [
        ["South College", "70", "-30", "-30%", "0", "0", "30 Jun 2025", "–", "Never"],
        ["North University", "52", "-8", "-80%", "4", "-1", "1 Apr 2025", "Sales North", "Never"],
    ]
    assert "only the 1 of these 2 months" in page_text(page) and "from 10 to 2" in page_text(page)


def test_filters_sorting_and_the_download(world):
    client = client_of(world.publisher)
    Credential.objects.update(last_used_at=dt.datetime(2025, 3, 5, 8, tzinfo=dt.UTC))

    def rows(**query):
        return tsv_body(client.get(url(world), {"format": "tsv", **query}).content)

    def ids(**query):
        return [row["Customer_ID"] for row in rows(**query)]

    assert ids(sort="percent") == ["east", "north", "south", "group"]
    assert ids(sort="-percent") == ["south", "north", "east", "group"]
    assert (ids(renews="no-date"), ids(q="COLLEGE sou")) == (["group"], ["south"])
    assert ids(owner="-", sort="name") == ["east", "group", "south"]
    (north,) = rows(owner="sales north")
    assert list(north.values())[6:] == [
        *("2025-04-01", "Sales North", "52", "2", "1", "2", "10", "-8", "-80.0"),
        *("4", "2", "1", "0", "1", "-1", "-100.0", "2025-03-05T08:00:00Z"),
    ]
    assert rows(owner="sales north", count="unique")[0]["Requests"] == "1"
    world.use("2025-02", [world.north], total_item_requests=7, access_type="Open")
    world.platform.months.filter(start="2024-01-01").update(partial_reason="A log is lost.")
    (north,) = rows(owner="sales north", access="controlled")
    assert (north["Requests"], north["Requests_Change"]) == ("52", "")


def test_an_imported_month_is_compared_only_for_those_who_have_all_of_it(world):
    row = "River Studies,,Journal,2024,Controlled,Regular,Total_Item_Requests,40"
    import_report(world.platform, tsv(row, months="2024-02"))
    import_report(world.platform, tsv(row, months="2024-02", customer="east", Report_Filters="Data_Type=Journal"))
    client = client_of(world.publisher)
    rows = client.get(url(world), {"format": "json"}).json()["Report_Items"]
    compared = {row["Customer_ID"]: (row["Requests_Months_Compared"], row["Requests_Change"]) for row in rows}
    assert compared == {"north": (2, 52 - 50), "south": (1, -30), "east": (1, -900), "group": (1, 2)}
    rows = client.get(url(world), {"format": "json", "from": "2024-02", "to": "2024-02"}).json()["Report_Items"]
    assert [row["Requests"] for row in rows] == [40, 40, None, None]
    assert tiles(client.get(usage_url(world, "summary"), {"year": 2024}))["Total requests"][0] == "50"


def test_more_institutions_take_no_more_queries(world):
    def add():
        for number in range(5):
            world.use(audiences=[world.provider.institutions.create(customer_id=number, name="New")], no_license=1)

    assert_steady_queries(client_of(world.publisher), url(world), add)


@pytest.mark.parametrize(
    ("choice", "today", "days"),
    [
        ("next-quarter", "2025-12-31", "2026-01-01 2026-03-31"),
        ("this-quarter", "2025-04-01", "2025-04-01 2025-06-30"),
        ("next-12-months", "2024-02-29", "2024-02-29 2025-02-28"),
    ],
)
def test_the_days_of_a_renewal_filter(choice, today, days):
    assert list(map(str, renewal_days(choice, dt.date.fromisoformat(today)))) == days.split()


def test_the_summary_has_costs_for_the_library_alone(world):
    place = {"platform": world.platform, "institution": world.north, "title": world.title}
    Holding.objects.create(**place, year=2025, cost=Decimal("4321.00"), currency="GBP")
    address = usage_url(world, "summary")
    for who in ("publisher", "analyst", "staff", "manager", "librarian"):
        page = client_of(getattr(world, who)).get(address)
        assert (tiles(page)["Total requests"][0], tiles(page)["Denials"][0]) == ("52", "4")
        assert table_rows(page, "Most used") == [["River Studies", "52"]]
        assert ("4,321.00" in page.text) == (who == "librarian") and "Sales North" not in page.text
    assert "cost per use is too high" in page_text(page)

    client = client_of(world.publisher)
    fiscal = client.get(address, {"year": 2025, "first_month": 2})
    assert "North University in 2024/25" in page_text(fiscal) and tiles(fiscal)["Total requests"][0] == "2"
    assert "Not published yet" in page_text(client.get(address, {"year": 2030}))
    assert client.get(usage_url(world, "summary", of=None)).status_code == 404


def test_a_library_never_sees_its_account_owner(world):
    client = client_of(world.librarian)
    listed = client.get("/api/v1/institutions/", {"platform": "test"})
    assert "North University" in listed.text and "Sales North" not in listed.text


def test_the_form_saves_the_terms_of_an_account(world):
    terms = {"ringgold": "6396", "renewal_date": "2026-01-31", "account_owner": "Sales South"}
    client, address = client_of(world.publisher), f"/manage/{world.platform.pk}/institutions/{world.south.pk}/"
    saved = client.post(f"{address}edit/", {"name": "South College", **terms}, follow=True)
    assert "Ringgold id6396 Renewal date31 January 2026 Account ownerSales South" in page_text(saved)
    form = html.fromstring(client.get(f"{address}edit/").text).xpath("//main//form")[0]
    assert terms.items() <= dict(form.fields).items()


def test_a_summary_opens_on_the_months_of_the_table(world):
    client = client_of(world.analyst)
    for query, requests in (({}, "52"), ({"from": "2024-02", "to": "2025-01"}, "2"), ({"to": "2024-01"}, "10")):
        page = client.get(url(world), query)
        (link,) = html.fromstring(page.text).xpath("//main//a[.='North University']/@href")
        assert tiles(client.get(link))["Total requests"][0] == requests


def test_lost_usage_in_the_year_before_shows_no_rise(world):
    for month, requests in (("2024-01", 1), ("2024-02", 10), ("2025-01", 29), ("2025-02", 15)):
        world.use(month, [world.north], unique_item_requests=requests)
    world.platform.months.filter(start="2024-01-01").update(partial_reason="A log is lost.")
    client = client_of(world.librarian)
    for route, query in (("summary", {}), ("dashboard", {"from": "2025-01"})):
        assert tiles(client.get(usage_url(world, route), query))["Total requests"][1] == "No full year to compare with"
    renewals = page_text(client.get(usage_url(world, "renewals")))
    assert "up 50%" in renewals and "The year before is too low" in renewals


def test_a_platform_with_only_ai_usage_shows_that(world):
    Usage.objects.all().delete()
    world.use(access_method="Agent", total_ai_investigations=9, unique_ai_investigations=3)
    client = client_of(world.publisher)
    page = client.get(usage_url(world, "summary"))
    assert tiles(page)["Chunks used"][0] == "9" and table_rows(page, "Most used") == [["River Studies", "9"]]
    for count, figure in (("total", "9"), ("unique", "3")):
        assert table_rows(client.get(url(world), {"q": "north", "count": count}), "Accounts")[0][1] == figure


def test_titles_are_not_called_unused_in_a_year_that_was_imported_only_for_others(world):
    row = "River Studies,,Journal,2023,Controlled,Regular,Total_Item_Requests,40"
    import_report(world.platform, tsv(row, months="2023-02", customer="south"))
    Holding.objects.create(platform=world.platform, institution=world.north, title=world.title, year=2023, cost=100)
    client = client_of(world.librarian)
    for route in ("costs", "cost-history", "summary"):
        text = page_text(client.get(usage_url(world, route), {"year": 2023}))
        assert "Not known" in text and "No use" not in text and "no report was imported" in text
    assert client.get("/api/v1/renewals/", {"year": 2023}).json()["Report_Items"] == []
