from urllib.parse import unquote

from lxml import html

from reports.models import Item, Month, Restatement
from reports.usage.access import Scope
from tests.support.clients import client_of
from tests.support.pages import csv_rows, page_text, table_rows, tiles, tsv_body, usage_url
from tests.support.site import line
from tests.support.world import person


def test_tile_chart_table_and_reports_agree_on_counted_logs(site, client):
    """Three abstracts and two full texts are five investigations and two requests."""
    site.set_up()
    paths = ["/abs/a1", "/abs/a2", "/abs/c1", "/pdf/a1", "/pdf/a2"]
    site.ingest(
        *(line(path, f"15/Jan/2025:10:0{n}:00") for n, path in enumerate(paths)), line("/pdf/a1", ip="198.51.100.4")
    )
    site.publish()
    north = site.institution("north")
    client.force_login(person("librarian", "librarian", institution=north))
    home = f"/usage/{site.platform.pk}/{north.pk}/"

    page = client.get(home)
    assert {label: values[0] for label, values in tiles(page).items()} == {
        "Total requests": "2", "Total investigations": "5", "Searches": "Not recorded", "Denials": "Not recorded",
    }  # fmt: skip
    assert table_rows(page, "Total investigations") == [["Jan 2025", "5"]]
    assert table_rows(page, "Top titles") == [["River Studies", "2"]]
    assert sorted(table_rows(page, "Access types")) == [["Controlled", "1"], ["Open", "1"]]
    (download,) = html.fromstring(page.text).xpath("//a[@download='total-investigations.csv']/@href")
    assert csv_rows(unquote(download.partition(",")[2]).encode())[1] == ["Jan 2025", "5"]
    assert tiles(client.get(f"{home}?count=unique"))["Unique investigations"][0] == "3"
    rows = tsv_body(client.get(f"{home}reports/pr/download/?format=tsv").getvalue())
    assert sum(int(row["Jan-2025"]) for row in rows if row["Metric_Type"] == "Total_Item_Investigations") == 5


def test_zero_is_claimed_only_from_when_the_platform_records_it(world, librarian):
    world.use("2025-02", [world.south, None], no_license=3)
    page = librarian.get(usage_url(world, "dashboard"))
    assert tiles(page)["Denials"][0] == "0"
    assert table_rows(page, "Denials") == [["Jan 2025", "–"], ["Feb 2025", "0"]]
    assert tiles(librarian.get(usage_url(world, "dashboard") + "?to=2025-01"))["Denials"][0] == "Not recorded"


def test_the_year_before_is_compared_only_month_for_month(world, librarian):
    world.use("2024-01", total_item_requests=8)
    page = librarian.get(usage_url(world, "dashboard") + "?from=2025-01")
    assert tiles(page)["Total requests"] == ["2", "Down 75% on the year before"]
    assert tiles(page)["Total investigations"] == ["5", "None the year before"]
    assert table_rows(page, "Total requests") == [["Jan 2025", "2", "8"]]
    world.use("2025-02", total_item_requests=1)
    page = librarian.get(usage_url(world, "dashboard") + "?from=2025-01")
    assert tiles(page)["Total requests"] == ["3", "No full year to compare with"]


def test_mining_ai_open_months_and_neighbours_are_not_in_the_figures(world, librarian):
    world.use(access_method="TDM", total_item_requests=400)
    world.use(access_method="Agent", total_ai_requests=50)
    world.use(audiences=[world.south], total_item_requests=70)
    world.use("2025-02", total_item_requests=9000)
    world.use("2025-03", total_item_requests=1)
    Month.objects.filter(start="2025-02-01").update(state="open")
    page = librarian.get(usage_url(world, "dashboard"))
    assert tiles(page)["Total requests"][0] == "3"
    assert "a further 400 requests" in page_text(page)
    assert "not in these figures: Feb 2025." in page_text(page)


def test_a_restatement_shows_at_once_and_only_to_those_it_changed(world, librarian):
    url = usage_url(world, "dashboard")
    Restatement.objects.create(month=world.month, reason="South's range").institutions.set([world.south])
    assert "restated" not in page_text(librarian.get(url))

    world.month.version = world.month.versions.create()
    world.month.save()
    world.use(total_item_requests=11)
    Restatement.objects.create(month=world.month, reason="A late log").institutions.set([world.north])
    page = librarian.get(url)
    assert tiles(page)["Total requests"][0] == "11"
    assert "January 2025 were restated" in page_text(page)
    assert [row[1] for row in table_rows(librarian.get(usage_url(world, "alerts")), "Alerts")] == [
        "Restated A late log", "Published",
    ]  # fmt: skip


def test_a_platform_without_titles_shows_its_top_items(world, librarian):
    item = Item.objects.create(platform=world.platform, key="d1", name="Rainfall", data_type="Dataset")
    world.use("2025-02", item=item, total_item_requests=4)
    assert table_rows(librarian.get(usage_url(world, "dashboard") + "?from=2025-02"), "Top items") == [
        ["Rainfall", "4"]
    ]


def test_a_period_beyond_the_published_months_is_cut_to_them(world, librarian):
    for query in ("from=2999-12&to=1000-01", "from=&to=+"):
        assert tiles(librarian.get(f"{usage_url(world, 'dashboard')}?{query}"))["Total requests"][0] == "2"


def test_pages_before_the_first_month(world, librarian):
    Month.objects.update(state="open")
    for name in ("dashboard", "titles", "items", "databases", "ai", "builder"):
        assert "No month is published yet" in page_text(librarian.get(usage_url(world, name)))
    assert librarian.get(usage_url(world, "report-download", "tr")).status_code == 302


def test_ai_is_beside_human_use_and_not_in_it(world, librarian):
    assert "Not recorded" in page_text(librarian.get(usage_url(world, "ai")))
    world.published("2025-02")
    world.use(access_method="Agent", total_ai_investigations=9, total_ai_requests=7, unique_ai_investigations=4)
    world.use(item=None, access_method="Agent", data_type="Platform", ai_responses_generated=6)
    page = librarian.get(usage_url(world, "ai"))
    assert [values[0] for values in tiles(page).values()] == ["6", "9", "7", "4"]
    assert table_rows(page, "AI and human use by title") == [["River Studies", "9", "7", "4", "5", "2"]]
    assert csv_rows(librarian.get(usage_url(world, "ai") + "?download").content)[1][1:] == ["9", "7", "4", "5", "2"]


def test_controlled_only_has_the_figures_of_tr_j1(world):
    world.use(total_item_requests=40, access_type="Open")
    client, url = client_of(world.librarian), Scope(world.platform, world.north).url("dashboard")
    everything, controlled = client.get(url), client.get(url, {"access_type": "Controlled"})
    assert (everything.context["trends"][0].total, controlled.context["trends"][0].total) == (42, 2)
    assert "open and free content included" in everything.text and "as in COUNTER" not in everything.text
    report = client.get("/api/v1/reports/tr_j1/", {"format": "tsv"}).getvalue()
    assert b"Total_Item_Requests\t2\t" in report
