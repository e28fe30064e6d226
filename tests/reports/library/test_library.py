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


def hold(world, title, cost=None, package="", currency="GBP"):
    place = {"institution": world.north, "platform": world.platform, "year": 2025}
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
    assert costs.spent() == {"GBP": 566, "EUR": 30, "USD": 1}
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
