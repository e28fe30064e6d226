from decimal import Decimal

import pytest
from django.urls import reverse

from reports.models import Usage
from reports.models.holdings import Holding
from tests.support.journals import article, journal, signed_in
from tests.support.queries import assert_steady_queries


@pytest.fixture
def library(world, client):
    """North's 2025: River Studies has 10 Controlled, 6 Open and 4 free uses, and a book 3 downloads of 12 chapters."""
    Usage.objects.all().delete()
    world.use(unique_item_requests=7, total_item_requests=20)
    world.use("2025-07", unique_item_requests=3, yop=2010, no_license=2)
    world.use(unique_item_requests=6, access_type="Open", r5_access_type="OA_Gold")
    world.use(unique_item_requests=4, access_type="Free_To_Read", r5_access_type="Other_Free_To_Read")
    world.use(unique_item_requests=900, access_method="TDM")
    world.use(audiences=[world.south], unique_item_requests=900)
    world.use("2024-07", unique_item_requests=2)
    world.use("2024-06", unique_item_requests=50)
    world.book, world.unread = journal(world, "b1", data_type="Book"), journal(world, "j2")
    chapter = article(world, world.book, data_type="Book_Segment", yop=2020)
    world.use(item=chapter, release="5.1", unique_item_requests=36, unique_title_requests=3, limit_exceeded=5)
    world.use(item=chapter, release="5", unique_item_requests=3, unique_title_requests=3)
    signed_in(client, world.librarian)
    return world


def hold(world, title, cost=None, package="", currency="GBP", year=2025):
    place = {"institution": world.north, "platform": world.platform, "year": year}
    Holding.objects.create(**place, title=title, package=package, cost=cost and Decimal(cost), currency=currency)


def table(client, name, *columns, **query):
    rows = client.get(f"/api/v1/{name}/", query).json()["Report_Items"]
    return [tuple(row[column] for column in columns) for row in rows]


def page(world, name):
    return reverse(name, args=[world.platform.pk, world.north.pk])


def test_cost_per_use_with_and_without_open_content(library, client):
    hold(library, library.title, "100.10")
    hold(library, library.book, 60)
    hold(library, library.unread, 500)
    per_use = ["Cost_Per_Item_Request", "Cost_Per_Controlled_Item_Request", "Cost_Per_Title_Request"]
    assert table(client, "costs", "Proprietary_ID", "Unique_Item_Requests", *per_use) == [
        ("test:b1", 36, 1.67, 1.67, 20),
        ("test:j2", 0, None, None, None),
        ("test:j1", 20, 5.01, 10.01, None),  # 5.005 is rounded up.
    ]
    response = client.get(page(library, "costs"))
    assert [line.held.key for line in response.context["page"]] == ["j2", "b1", "j1"]
    assert "660.10" in response.text
    assert "2 of the 12 months" in response.text
    assert "Whoever runs this server can read its database" in response.text


def test_a_package_divides_its_own_cost_or_its_titles(library, client):
    hold(library, None, 560, "Deal")
    hold(library, library.title, 999, "Deal")  # A list price, which is not paid on top.
    hold(library, library.book, None, "Deal")
    hold(library, library.book, 30, "Books", "EUR")
    hold(library, library.title, 1, "Mixed")
    hold(library, library.unread, 1, "Mixed", "USD")
    hold(library, None, 5, "Empty")
    assert table(client, "costs", "Package", "Titles", "Cost", "Cost_Per_Item_Request", "Cost_Per_Title_Request")[
        :4
    ] == [
        ("Books", 1, 30, 0.83, 10),
        ("Deal", 2, 560, 10, None),
        ("Empty", 0, 5, None, None),
        ("Mixed", 2, None, None, None),
    ]
    costs = client.get(page(library, "costs")).context["costs"]
    # Pounds buy all 20 + 36 requests, each once. Euros buy the book alone, so its 3 title requests count.
    assert [(line.held.currency, line.held.cost, line.deciding[0]) for line in costs.totals] == [
        ("EUR", 30, (3, 10)),
        ("GBP", 566, (56, Decimal("10.11"))),
        ("USD", 1, (0, None)),
    ]
    assert "no titles yet, and so no use: Empty." in costs.warnings()[-1]


def test_the_renewal_tables(library, client):
    for title in (library.title, library.book, library.unread):
        hold(library, title)

    def renewal(name, *columns, **query):
        return table(client, "renewals", *columns, table=name, **query)

    assert renewal("unused", "Proprietary_ID", "Controlled") == [("test:j2", 0), ("test:b1", 3)]
    assert renewal("unused", "Controlled", "All_Access_Types", most=10)[-1] == (10, 20)
    assert renewal("denials", "Proprietary_ID", "No_License", "Limit_Exceeded") == [
        ("test:b1", 0, 5),
        ("test:j1", 2, 0),
    ]
    assert renewal("yop", "YOP", "Unique_Item_Requests") == [("2024", 17), ("2020", 36), ("2010", 3)]
    trend = renewal("trend", "Unique_Item_Requests", "Year_Before")
    assert (trend[0], trend[1], trend[5], trend[6]) == ((53, None), (None, None), (None, 50), (3, 2))
    assert "up 50%" in client.get(page(library, "renewals")).text  # Only July is published in both years.
    assert "Denials are not recorded" in client.get(page(library, "renewals"), {"year": 2024}).text

    signed_in(client, library.publisher)
    assert renewal("denials", "Subscribed", customer_id="north") == [(None,), (None,)]


def test_survey_figures_for_any_fiscal_year(library, client):
    video = article(library, None, data_type="Audiovisual")
    library.use(item=video, total_item_requests=11, unique_item_requests=8)

    def figures(**query):
        return {
            (line, part): figure for line, part, figure in table(client, "surveys", "Line", "Part", "Figure", **query)
        }

    assert figures() == {  # July 2024 to June 2025
        ("61A", "Total"): 14, ("61A", "E-books"): 3, ("61A", "E-media"): 11,
        ("61B", "Total"): 19, ("61B", "Licensed e-serials"): 13, ("61B", "Open access e-serials"): 6,
        ("61C", "Total"): 33,
    }  # fmt: skip
    assert figures(release="5.1") == figures() | {
        ("61B", "Licensed e-serials"): 9,
        ("61B", "Free to read e-serials"): 4,
    }
    for release, licensed in (("5", 14), ("5.1", 10)):
        assert figures(year=2025, first_month=1, open_access="false", release=release)["61B", "Total"] == licensed
    assert figures(year=2024, first_month=7)["61C", "Total"] == 50
    assert figures(year=2999)["61C", "Total"] == 0
    text = client.get(page(library, "surveys")).text
    assert all(words in text for words in ("2023 edition", "TR_B1, Unique_Title_Requests", "SCONUL return is left out"))


@pytest.mark.parametrize("name", ["costs", "renewals", "holdings"])
def test_queries_do_not_grow_with_rows(library, client, name):
    hold(library, library.unread, 1, "First")

    def add_rows():
        for number in range(4):
            title = journal(library, f"more{number}")
            library.use(item=article(library, title, yop=2000 + number), unique_item_requests=1, no_license=1)
            hold(library, title, 5, f"Package {number}")

    assert_steady_queries(client, page(library, name), add_rows)


@pytest.mark.parametrize(
    "query", ["year=abc", "year=0", "first_month=13", "open_access=perhaps", "release=4", "format=pdf"]
)
def test_bad_parameters_are_named(library, client, query):
    for url in (page(library, "surveys"), "/api/v1/surveys/"):
        response = client.get(f"{url}?{query}")
        assert response.status_code == 400
        assert f"{query.partition('=')[0]} must be" in response.text


def test_first_month_moves_the_year_of_costs_and_renewals(library, client):
    hold(library, library.title, 110)
    july = {"year": 2025, "first_month": 7}  # July 2024 has 2 requests and January 17. July 2025 is outside.
    assert table(client, "costs", "Unique_Item_Requests", "Cost_Per_Controlled_Item_Request", **july) == [(19, 12.22)]
    header = client.get("/api/v1/costs/", july).json()["Report_Header"]
    assert header["Period"] == "2024-07 to 2025-06"
    assert "stored for Jan 2025 – Dec 2025, but the use is that of Jul 2024 – Jun 2025" in header["Warnings"][1]
    assert table(client, "renewals", "Month", "Unique_Item_Requests", table="trend", **july)[0] == ("2024-07", 2)
    assert table(client, "renewals", "Month", table="trend", first_month=7)[0] == ("2025-07",)
    assert client.get("/api/v1/costs/", {"first_month": 13}).status_code == 400


def test_a_fiscal_year_moves_stored_costs_only_when_told_to(library, client):
    hold(library, library.title, 110)

    def periods():
        headers = (client.get(f"/api/v1/{name}/", {"year": 2025}).json() for name in ("costs", "renewals", "surveys"))
        return [each["Report_Header"]["Period"][:7] for each in headers]

    url = page(library, "fiscal-year")
    assert "Say which months your stored costs are for" in client.post(url, {"first_month": 8}).text
    assert periods() == ["2025-01", "2025-01", "2024-07"]
    kept = client.post(url, {"first_month": 8, "stored": "keep"}, follow=True).text
    assert "keeps the months that its holdings were stored for" in kept and ">2023/24<" in kept
    assert periods() == ["2025-01", "2025-01", "2024-08"]
    assert "from=2024-08&amp;to=2025-07" in client.post(url, {"first_month": 8, "stored": "move"}, follow=True).text
    assert periods() == ["2024-08"] * 3
    assert client.get(page(library, "builder")).context["form"].shortcuts[-2:] == [
        ("2024/25", "2024-08", "2025-07"),
        ("2023/24", "2024-06", "2024-07"),  # June 2024 is the oldest published month.
    ]
    assert f'{page(library, "renewals")}?year=2024"' in client.get(page(library, "costs"), {"year": 2024}).text


def test_a_year_without_a_published_month_has_no_figures(library, client):
    hold(library, library.title, 110, year=2027)
    assert table(client, "costs", "Cost", "Unique_Item_Requests", year=2027) == [(110, None)]
    for name in ("costs", "cost-history"):
        text = client.get(page(library, name)).text
        assert "Not published yet" in text and "No use" not in text and "too high" not in text


def test_cost_per_use_across_years(library, client):
    for month in range(24):
        library.published(f"{2023 + month // 12}-{month % 12 + 1:02}")
    library.use("2023-03", unique_item_requests=40)
    for year, cost in ((2023, 100), (2024, 156), (2025, 200)):
        hold(library, library.title, cost, year=year)
    hold(library, library.unread, 52, "Deal", year=2024)
    rows = table(client, "cost-history", "Row", "Year", "Published_Months", "Cost", "Cost_Per_Controlled_Item_Request")
    assert [row[1:] for row in rows if row[0] == "Total"] == [
        (2023, 12, 100, 2.5),
        (2024, 12, 208, 4),
        (2025, 2, 200, 20),
    ]
    assert {year for (year,) in table(client, "cost-history", "Year", year=2024, years=1)} == {2024}
    response = client.get(page(library, "cost-history"))
    # 2025 lacks months, so 2024 is compared with 2023: 3.00 against 2.50 for the journal, and 4.00 in all.
    assert {each.held.key: each.change for each in response.context["page"]} == {"j1": 20, "j2": None}
    assert all(words in response.text for words in ("+60%", "2 of 12 months", "Not held"))
