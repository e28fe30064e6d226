import datetime as dt
import html

import pytest
from lxml import etree

from reports.models import Item, Platform, Title
from reports.public.countries import METRICS, grouped
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv
from tests.support.pages import page_text, table_rows, tiles, usage_url

JSON = "/p/test/usage/"


def counts(investigations, requests, unique_investigations, unique_requests):
    return dict(zip(METRICS, (investigations, requests, unique_investigations, unique_requests), strict=True))


def use(world, month, *figures, **columns):
    world.use(month, [None], **{name.lower(): count for name, count in counts(*figures).items()}, **columns)


@pytest.fixture
def world(world):
    """Deltas has 5, 2, 3 and 1 from no known country in January."""
    Platform.objects.filter(key="test").update(public_usage=True)
    Item.objects.update(doi="10.5555/Del/ta<1>", authors=["Zoë Marsh (ORCID:0000-0002-1825-0097)"])
    use(world, "2025-01", 8, 4, 3, 2, country="FR")
    use(world, "2025-03", 2, 1, 2, 1, country="FR")
    use(world, "2025-03", 40, 40, 1, 1, country="IS")
    use(world, "2025-03", 100, 100, 100, 100, country="DE", access_method="TDM")
    world.use("2025-03", [None], access_method="Agent", total_ai_investigations=77, unique_ai_investigations=9)
    world.published("2025-02")
    use(world, "2025-04", 9, 9, 9, 9, country="NZ")
    world.platform.months.filter(start="2025-04-01").update(state="open")
    return world


def test_an_items_figures(world):
    client = client_of(world.publisher)
    response = client.get(f"{JSON}a1")
    assert response.json() == {
        "id": "a1",
        "doi": "10.5555/Del/ta<1>",
        "name": "Deltas",
        "totals": counts(55, 47, 9, 5),
        "months": {"2025-01": counts(13, 6, 6, 3), "2025-03": counts(42, 41, 3, 2)},
        "countries": {"FR": counts(10, 5, 5, 3), "other": counts(45, 42, 4, 2)},
    }
    assert (response["Access-Control-Allow-Origin"], response["Cache-Control"]) == ("*", "public, max-age=900")
    assert not response.cookies and "Vary" not in response
    again = client.get(f"{JSON}a1", headers={"If-None-Match": response["ETag"]})
    assert (again.status_code, again["Access-Control-Allow-Origin"]) == (304, "*")
    assert (client.options(f"{JSON}a1").status_code, client.post(f"{JSON}a1").status_code) == (204, 405)

    world.platform.months.filter(start="2025-03-01").update(partial_reason="North University's proxy broke.")
    changed = client.get(f"{JSON}a1", headers={"If-None-Match": response["ETag"]})
    assert changed.json()["warnings"] == ["Figures are missing or incomplete for 2025-03."]


@pytest.mark.parametrize(("month", "requests"), [("2025-01", 41), ("2025-02", 47), ("2025-03", 6)])
def test_any_month_that_is_taken_back_is_named(world, client, month, requests):
    taken_at = dt.datetime(2025, 5, 1, tzinfo=dt.UTC)
    world.platform.months.filter(start=f"{month}-01").update(state="open", unpublished_at=taken_at)
    found = client.get(f"{JSON}a1").json()
    assert found["totals"]["Total_Item_Requests"] == requests
    assert found["warnings"] == [f"Figures are missing or incomplete for {month}."]


def test_the_ways_to_name_an_entry(world, client):
    book = Title.objects.create(platform=world.platform, key="a1", name="Weirs", data_type="Book", doi="10.5555/w")
    Item.objects.create(platform=world.rival_platform, key="r", name="Theirs", doi="10.5555/theirs")
    for key in ("x", "y"):
        Item.objects.create(platform=world.platform, key=key, name="Twin", doi="10.5555/twin")
    Item.objects.create(platform=world.platform, key="soon", name="Secret", publication_date=dt.date(2999, 1, 1))
    doi = "10.5555/del/TA%3C1%3E"
    for name in (doi, doi.replace("/", "%2F"), f"https://doi.org/{doi}", f"https:/dx.doi.org/{doi}/", "test:a1"):
        assert client.get(JSON + name).json()["name"] == "Deltas", name
    for name in ("10.5555/W", "a1?kind=title"):
        assert client.get(JSON + name).json() == {
            **{"id": "a1", "doi": "10.5555/w", "name": "Weirs"},
            **{"totals": counts(0, 0, 0, 0), "months": {}, "countries": {}},
        }
    assert client.get("/p/test/page/10.5555/w").url == f"/platforms/{world.platform.pk}/usage/titles/{book.pk}/"
    for name in ("10.5555/nothing", "10.5555/theirs", "10.5555/twin", "soon", "", "%00", "%0A", "%FF"):
        missing = client.get(JSON + name)
        assert (missing.status_code, missing.json()) == (404, {"detail": "Not found."}), name
        assert missing["Access-Control-Allow-Origin"] == "*"
    Platform.objects.filter(key="test").update(key="a/b.c")
    assert client.get(f"/p/a/b.c/usage/{doi}").json()["id"] == "a1"


def test_use_under_an_earlier_title_and_of_a_component(world, client):
    figure = Item.objects.create(platform=world.platform, key="f1", name="Map", component_of=world.item)
    use(world, "2025-01", 3, 3, 0, 0, component=figure, title=None)
    assert client.get(f"{JSON}a1").json()["totals"] == counts(58, 50, 9, 5)
    assert client.get(f"{JSON}j1").json()["totals"] == counts(55, 47, 9, 5)
    assert client.get(f"{JSON}f1").json()["totals"] == counts(3, 3, 0, 0)


def test_imported_months(world, client):
    """December has The World's IR, without countries. October and November have only a library's report."""
    columns = "Item,DOI,Data_Type,YOP,Access_Type,Access_Method"
    rows = (f"Deltas,10.5555/Del/ta<1>,Article,2024,Open,Regular,{metric},20" for metric in METRICS)
    import_report(world.platform, tsv(*rows, report="IR", columns=columns, months="2024-12", customer="0" * 16))
    row = "River Studies,,Journal,2024,Open,Regular,Total_Item_Requests,7,7"
    import_report(world.platform, tsv(row, months="2024-10 2024-11"))
    found = client.get(f"{JSON}a1").json()
    assert (found["totals"], list(found["months"])) == (counts(75, 67, 29, 25), ["2024-12", "2025-01", "2025-03"])
    assert found["countries"] == {"FR": counts(10, 5, 5, 3), "other": counts(65, 62, 24, 22)}
    assert found["warnings"] == ["Figures are missing or incomplete for 2024-10 to 2024-11."]
    page = client.get("/p/test/page/a1", follow=True)
    assert table_rows(page, "Total requests")[:3] == [["Oct 2024", "–"], ["Nov 2024", "–"], ["Dec 2024", "20"]]
    for url in (f"{JSON}j1", f"/platforms/{world.platform.pk}/"):
        assert client.get(url).status_code == 200


def cells(*rows):
    return sorted((item, country, month, visits, visits, visits, visits) for item, country, month, visits in rows)


@pytest.mark.parametrize(
    ("rows", "visits"),
    [
        ([(1, "FR", 1, 2), (1, "FR", 2, 3), (1, "IS", 1, 4), (1, "", 1, 50)], {"FR": 5, "other": 54}),
        # The title's 31, less the first item's 30, would show the second item's one reader.
        ([(1, "FR", 1, 30), (2, "FR", 1, 1)], {"FR": 30, "other": 1}),
        # One download of a whole book with nine chapters.
        ([(chapter, "IS", 1, 1) for chapter in range(9)], {"other": 9}),
        ([(1, "FR", 1, 30), (2, "FR", 1, 3), (3, "FR", 2, 2), (3, "IS", 2, 2)], {"FR": 35, "other": 2}),
        ([], {}),
    ],
)
def test_which_countries_are_named(rows, visits):
    assert grouped(cells(*rows), [sum(row[3] for row in rows)] * 4) == {
        code: [count] * 4 for code, count in visits.items()
    }


def test_the_pages(world, client):
    start = f"/platforms/{world.platform.pk}/"
    world.platform.editions.create(year=2023)
    world.platform.editions.create(year=2024, public=True)
    front = client.get(start)
    assert table_rows(front, "Most read titles") == [["River Studies", "47"]]
    assert table_rows(front, "Most read items") == [["Deltas", "41"]]
    assert "Usage Factors 2024" in front.text and "Usage Factors 2023" not in front.text
    item = client.get(f"{start}usage/search/", {"q": "doi.org/10.5555/del/ta<1>"}, follow=True)
    title = client.get(f"{start}usage/titles/{world.title.pk}/")
    for page in (item, title):
        assert tiles(page)["Total requests"][0] == "47"
        assert table_rows(page, "Total requests") == [["Jan 2025", "6"], ["Feb 2025", "0"], ["Mar 2025", "41"]]
        assert table_rows(page, "Requests by country") == [["France", "5"], ["Other countries", "42"]]
        assert table_rows(page, "Chunks used") == [["Mar 2025", "77"]]
        assert not any(word in page.text for word in ("North", "Iceland", "#IS", "Germany", "Zealand"))
    found = client.get(f"{start}usage/search/", {"q": "https://orcid.org/0000-0002-1825-0097"})
    assert table_rows(found, "Items") == [["Deltas", "47"]]

    line = '<img src="http://127.0.0.1:8000/p/test/chart/10.5555/Del/ta%3C1%3E"'
    own = client_of(world.publisher).get(usage_url(world, "item", world.item.pk, of=None))
    assert all(line not in page.text and line in html.unescape(page.text) for page in (item, own))


def test_the_search_takes_an_isbn_or_issn_however_it_is_written(world, client):
    world.platform.titles.filter(pk=world.title.pk).update(isbn="978-0-306-40615-7", print_issn="2434-561X")
    for text in ("9780306406157", "ISBN 0-306-40615-2", "2434561x"):
        found = client.get(f"/platforms/{world.platform.pk}/usage/search/", {"q": text})
        assert table_rows(found, "Titles") == [["River Studies", "47"]]


def test_the_badge_and_the_chart(world, client):
    def titles(url):
        response = client.get(url)
        assert response["Content-Type"] == "image/svg+xml" and "Vary" not in response
        return [each.text for each in etree.fromstring(response.content).iter("{*}title")]

    assert titles("/p/test/badge/a1") == ["total requests: 47"]
    assert titles("/p/test/badge/j1?metric=unique_item_investigations") == ["unique investigations: 9"]
    assert titles("/p/test/chart/a1") == ["47 total requests", "Jan 2025: 6", "Mar 2025: 41"]
    assert "metric must be one of" in client.get("/p/test/badge/a1?metric=likes").json()["detail"]
    world.platform.months.update(state="open")
    assert titles("/p/test/chart/a1") == ["0 total requests"]
    assert "No month is published yet" in page_text(client.get("/p/test/page/a1", follow=True))


def test_public_reports_do_not_undo_the_grouping(world, client):
    url = f"/platforms/{world.platform.pk}/usage/reports/ir/"
    assert not any(word in client.get(url).text for word in ("Country", "Subdivision"))
    months = {"begin_date": "2025-01", "end_date": "2025-03", "format": "tsv"}
    for asked in ({"country_code": "IS"}, {"attributes_to_show": "Country_Name"}):
        assert "not by country" in client.get(f"{url}download/", months | asked).text


def test_nothing_is_revealed_unless_usage_is_public(world, client):
    Platform.objects.update(public_usage=False)
    start, unknown = f"/platforms/{world.platform.pk}/", client.get("/p/nowhere/usage/a1")
    for visitor in (client, client_of(world.publisher)):
        for word in ("usage", "badge", "chart", "page"):
            response = visitor.get(f"/p/test/{word}/a1")
            assert (response.status_code, response.content, response.headers) == (404, unknown.content, unknown.headers)
        for page in (f"titles/{world.title.pk}/", f"items/{world.item.pk}/", "search/?q=Deltas"):
            assert visitor.get(f"{start}usage/{page}").status_code == 404
        assert not any(word in page_text(visitor.get(start)) for word in ("Deltas", "River", "47", "Look up"))
    assert "/p/test/" not in visitor.get(usage_url(world, "item", world.item.pk, of=None)).text
