import pytest
from django.urls import reverse

from tests.support.journals import signed_in
from tests.support.queries import assert_steady_queries


@pytest.fixture
def publisher(world, client):
    return signed_in(client, world.publisher)


def rows(client, name, **query):
    return [tuple(row.values()) for row in client.get(f"/api/v1/{name}/", query).json()["Report_Items"]]


def opened(world, audience, total, unique, **columns):
    figures = {"total_item_requests": total, "unique_item_requests": unique}
    world.use(audiences=[audience], **{"access_type": "Open", **figures, **columns})


def test_open_content_by_country_and_institution(world, publisher):
    opened(world, None, 9, 8, attributed=False)
    opened(world, None, 3, 2, country="KR", attributed=False)
    opened(world, None, 5, 4, country="GB")
    opened(world, None, 70, 70, country="GB", access_type="Free_To_Read")
    opened(world, None, 70, 70, country="GB", access_method="TDM")
    opened(world, None, 70, 70, country="GB", month="2024-01")
    for audience in (world.group, world.north):
        opened(world, audience, 5, 4)
    assert rows(publisher, "reach") == [
        ("United Kingdom", "GB", 5, 4),
        ("South Korea", "KR", 3, 2),
        ("Unknown", None, 9, 8),
    ]
    assert rows(publisher, "reach", to="2024-06") == [("United Kingdom", "GB", 70, 70)]
    assert rows(publisher, "reach", table="institutions") == [
        ("Library Group", "group", None, True, 5, 4),
        ("North University", "north", None, False, 5, 4),
    ]
    page = publisher.get(reverse("reach", args=[world.platform.pk]))
    assert page.context["totals"] == {"unique": 14, "unattributed": 10, "countries": 2}
    assert publisher.get("/api/v1/reach/?from=2025-02&to=2025-01").status_code == 400


def test_denials_by_institution_and_title(world, publisher):
    assert "Denials are not recorded" in publisher.get(reverse("leads", args=[world.platform.pk])).text
    world.use(audiences=[world.north], no_license=2)
    world.use(audiences=[world.south], no_license=7, limit_exceeded=1)
    world.use(audiences=[world.south], item=None, database=world.database, limit_exceeded=3)
    assert [row[1:2] + row[4:] for row in rows(publisher, "denials")] == [("south", 7, 4, 0), ("north", 2, 0, 1)]
    assert rows(publisher, "denials", customer_id="south") == [("River Studies", "test:j1", 7, 1), (None, None, 0, 3)]
    assert "River Studies" in publisher.get(reverse("lead", args=[world.platform.pk, world.south.pk])).text


@pytest.mark.parametrize("name", ["reach", "leads"])
def test_queries_do_not_grow_with_rows(world, publisher, name):
    def add_rows():
        for _ in range(3):
            institution = world.provider.institutions.create(customer_id=world.provider.institutions.count(), name="U")
            for audience in (institution, None):
                opened(world, audience, 1, 1, no_license=1)

    add_rows()
    assert_steady_queries(publisher, reverse(name, args=[world.platform.pk]), add_rows)
