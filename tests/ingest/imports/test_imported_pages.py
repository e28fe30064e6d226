"""Imported months on pages and in our API. January 2025 is counted, with 2 requests, 1 of them unique."""

import datetime as dt

import pytest

from ingest.models.spikes import Explanation
from reports.core import jobs
from reports.core.errors import UserError
from reports.models import Platform
from reports.models.holdings import Holding
from reports.portal.trends import trends
from reports.usage import measures
from reports.usage.access import Scope
from reports.usage.periods import Period
from reports.usage_factor import editions, variants
from reports.usage_factor.ranking import Computation
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv
from tests.support.world import person

RIVERS = "River Studies,,Journal,2023,Controlled,Regular"
ROWS = (
    f"{RIVERS},Total_Item_Requests,8,20",
    f"{RIVERS},Unique_Item_Requests,5,10",
    f"{RIVERS},No_License,3,0",
    "Tides,2000-0022,Journal,2020,Open,Regular,Total_Item_Requests,0,400",
)
JANUARY = "from=2025-01&to=2025-01"


@pytest.fixture
def library(world, client):
    import_report(world.platform, tsv(*ROWS, months="2024-01 2024-02"), "north 2024.tsv")
    client.force_login(world.librarian)
    return Scope(world.platform, world.north)


def test_pages_mark_imported_months_and_compare_across_the_change(library, client, world):
    assert "Down 75% on the year before" in client.get(f"{library.url('dashboard')}?{JANUARY}").text
    page = client.get(f"{library.url('dashboard')}?from=2024-01&to=2025-01").text
    assert "The usage of 2024-01 to 2024-02 was counted by Old Counts Ltd" in page
    assert "Feb 2024: 420, imported" in page
    assert "leave out" not in page

    titles = client.get(f"{library.url('titles')}?from=2024-01&to=2025-01&download=csv")
    assert [line.split(",")[::6] for line in titles.text.splitlines()[1:]] == [
        ["Tides", "400"],
        ["River Studies", "30"],
    ]
    assert "Only in imported reports" in client.get(f"{library.url('titles')}?from=2024-01&sort=name").text
    items = client.get(f"{library.url('items')}?from=2024-01").text
    assert "Some figures leave out usage of 2024-01 to 2024-02: no IR was imported." in items
    assert client.get(f"{library.url('title', world.title.pk)}?from=2024-01").context["trends"][0].total == 30


def test_a_month_without_the_librarys_import_is_unknown_and_not_zero(library, world):
    [trend] = trends(Scope(world.platform, world.south), Period.of(world.platform), [measures.REQUESTS])
    assert [f"{start:%Y-%m}" for start in trend.values] == ["2025-01"]
    # Only the old service recorded denials.
    [denials] = trends(library, Period.of(world.platform), [measures.DENIALS])
    assert list(denials.values.values()) == [3, 0]


def test_pages_fall_back_on_release_5(world):
    row = "River Studies,Journal,2023,OA_Gold,Regular,Total_Item_Requests,6"
    import_report(world.platform, tsv(row, columns="Title,Data_Type,YOP,Access_Type,Access_Method", release="5"))
    rows = Period.year(world.platform, 2024).usage(world.north).by_people()
    assert rows.grouped("access_type", [measures.REQUESTS]) == [("Open", 6)]


def test_costs_surveys_and_our_api_have_imported_months(library, client, world):
    Holding.objects.create(
        institution=world.north, platform=world.platform, year=2024, title=world.title, cost=30, currency="EUR"
    )
    costs = client.get(f"{library.url('costs')}?year=2024").context["costs"]
    assert costs.titles[0].figures[0] == (15, 2)
    survey = client.get(f"{library.url('surveys')}?year=2024&first_month=1").context["survey"]
    assert survey.answers[1].figure == 15
    assert "No report of Release 5 was imported for 2024-01 to 2024-02" in survey.warnings()[-1]

    asked = {"platform": "test", "customer_id": "north", "begin_date": "2024-01", "end_date": "2025-01"}
    answer = client.get("/api/v1/usage/", asked | {"group_by": "title"}).json()
    totals = {row["title"]: (row["title_id"], row["metrics"]["Total_Item_Requests"]) for row in answer["results"]}
    assert totals == {"River Studies": ("j1", 30), "Tides": (None, 400)}
    assert (answer["count"], answer["imported_months"]) == (2, ["2024-01", "2024-02"])
    months = client.get("/api/v1/months/", {"platform": "test", "state": "published"}).json()["results"]
    assert [(each["state"], each["imported"]) for each in months] == [*[("published", True)] * 2, ("published", False)]


def test_the_publishers_pages_do_not_take_an_imported_month_for_a_late_one(library, client, world):
    world.month.delete()
    client.force_login(world.publisher)
    pages = {
        name: client.get(f"/manage/{world.platform.pk}/{name}").text
        for name in ("overview/", "calendar/?year=2024", "calendar/2024-02/")
    }
    assert "Imported reports name 1 entry that the catalog lacks" in pages["overview/"]
    assert "Imported</span>" in pages["calendar/?year=2024"]
    assert "counted by Old Counts Ltd" in pages["calendar/2024-02/"]
    assert "Held back" not in pages["calendar/2024-02/"]


@pytest.mark.parametrize(
    ("row", "figure", "origins"),
    [
        ({"row.Proprietary_ID": "test:j1", "row.Metric_Type": "Unique_Item_Requests"}, 15, ["row 17", "row 17"]),
        ({"row.Title": "Tides", "row.Metric_Type": "Total_Item_Requests"}, 400, ["row 19"]),
    ],
)
def test_explaining_an_imported_figure_gives_its_file_and_row(library, client, row, figure, origins):
    asked = {"report": "TR", "begin_date": "2024-01", "end_date": "2024-02", **row}
    assert client.get(library.url("explain"), asked).context["figure"] == figure
    with jobs.foreground():
        page = client.post(library.url("explain"), query_params=asked).url
    jobs.run_job(Explanation.objects.get().job_id)
    account = client.get(page).context["account"]
    assert (account.figure, account.warnings()) == (figure, [])
    assert [(each.file, each.place) for each in account.origins] == [("north 2024.tsv", place) for place in origins]


def test_the_usage_factor_needs_the_worlds_item_report(world, monkeypatch):
    def report(last):
        months = [f"2024-{month:02}" for month in range(1, last + 1)]
        rows = [f"{name},Article,Regular,Total_Item_Requests,{','.join('2' * last)}" for name in ("Deltas", "Other")]
        return tsv(
            *rows, report="IR", columns="Item,Data_Type,Access_Method", months=" ".join(months), customer="0" * 16
        )

    import_report(world.platform, tsv(f"{RIVERS},Total_Item_Requests,1,1", months="2024-11 2024-12"))
    import_report(world.platform, report(10))
    variant = variants.Variant(2024, 12)
    assert variants.available(world.platform) == []
    monkeypatch.setattr(Platform, "today", lambda _: dt.date(2025, 3, 10))
    assert editions.year_due(world.platform) is None
    with pytest.raises(UserError, match="These lack one: 2024-11, 2024-12"):
        Computation(world.platform, variant)
    import_report(world.platform, report(12))
    assert editions.year_due(world.platform) == 2024
    ranking = Computation(world.platform, variant).ranking()
    assert [factor.usage_factor for factor in ranking.factors] == [24]
    assert "Items of imported reports that the catalog lacks are left out: 1." in ranking.warnings


def test_a_library_without_any_import_is_told_so_once(library, world):
    page = client_of(person("south", "librarian", institution=world.south)).get(
        f"{Scope(world.platform, world.south).url('dashboard')}?from=2024-01&to=2025-01"
    )
    assert "Some figures leave out usage of 2024-01 to 2024-02: no report was imported." in page.text
