import datetime as dt

import pytest
from django.urls import reverse

from reports.models import Credential, Platform
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv


@pytest.fixture
def visit(world, monkeypatch):
    monkeypatch.setattr(Platform, "today", lambda self: dt.date(2025, 3, 10))
    client = client_of(world.publisher)

    def visit(route="switch-guide", data=None, **query):
        url = reverse(route, args=[world.platform.pk], query=query)
        return client.get(url) if data is None else client.post(url, data)

    return visit


def states(page, name):
    [row] = (row for row in page.context["grid"].rows if row.name == name)
    return {f"{cell.start:%Y-%m}": cell.state for cell in row.cells}


def test_the_grid_shows_what_is_missing(world, visit):
    import_report(world.platform, tsv(report="PR", columns="Platform,Data_Type", months="2024-10 2024-11 2024-12"))
    import_report(world.platform, tsv(months="2024-12"))
    import_report(world.platform, tsv(months="2024-11", Report_Filters="Data_Type=Book"))
    north = states(visit(), "North University")
    assert (min(north), max(north)) == ("2023-01", "2025-02")
    assert list(north.values())[-6:] == ["missing", "partial", "partial", "imported", "counted", "missing"]
    assert states(visit(release="5"), "North University")["2024-12"] == "missing"
    visit("switch-plan", {"month": "2025-01", "told_counter_on": "2024-11-05"})
    page = visit()
    assert list(states(page, "The World").items())[-1] == ("2024-12", "missing")
    assert page.context["letter"].startswith("mailto:code@countermetrics.org?") and "January%202025" in page.text
    assert "is not a month" in visit("switch-plan", {"month": "January"}).text


def test_who_has_harvested(world, visit, client):
    Credential.objects.issue(world.south, api_key="key-of-south")
    dates = {"begin_date": "2025-01", "end_date": "2025-01"}
    for customer, key in (("north", "key-of-north"), ("south", "an-old-key")):
        client.get("/p/test/sushi/r51/reports/tr", {"customer_id": customer, "api_key": key, **dates})
    context = visit().context
    assert [(each.customer_id, each.last_status) for each in context["not_yet"]] == [("south", 401), ("group", None)]
    assert (context["harvested"], context["without_credential"]) == (1, 1)


def test_harvester_settings(world, visit):
    books = world.provider.platforms.create(key="books", name="Books", is_default=True)
    form = {"old_paths": "https://old.example/c5/r51\r\n\r\n/c5/", "old_names": "TP", "is_default": "on"}
    assert "already means your platform Books" in visit("switch-harvester-settings", form | {"old_names": "BOOKS"}).text
    assert visit("switch-harvester-settings", form).status_code == 302
    for each in (world.platform, books):
        each.refresh_from_db()
    assert (world.platform.old_paths, world.platform.old_names) == (["/c5"], ["TP"])
    assert (world.platform.is_default, books.is_default) == (True, False)
    assert "calls that name none are refused" not in visit().text
    visit("switch-harvester-settings", {"old_paths": "/c5"})
    assert "calls that name none are refused" in visit().text


def test_declaring_it_complete_turns_3031_into_3032(world, visit, client):
    import_report(world.platform, tsv(customer="south", months="2024-12"))

    def codes():
        asked = {"customer_id": "north", "api_key": "key-of-north", "begin_date": "2024-12", "end_date": "2024-12"}
        return [
            each["Code"] for each in client.get("/sushi/r51/reports/tr", asked).json()["Report_Header"]["Exceptions"]
        ]

    assert codes() == [3031]
    for state, code in (("complete", 3032), ("open", 3031)):
        visit("switch-declare", {"state": state})
        assert codes() == [code]
