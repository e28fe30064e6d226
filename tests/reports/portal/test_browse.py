import pytest

from reports.models import Database, Item, Membership, Restatement, Title
from reports.models.portal import SavedReport
from tests.support.pages import csv_rows, page_text, table_rows, tiles, usage_url
from tests.support.queries import assert_steady_queries


def add_title(world, name, requests, data_type="Journal", item=None, use=None, **fields):
    title = Title.objects.create(platform=world.platform, key=name, name=name, data_type=data_type, **fields)
    made = {"key": name, "name": f"Part of {name}", "data_type": "Article", "yop": 2020, **(item or {})}
    entry = Item.objects.create(platform=world.platform, title=title, **made)
    if requests:
        world.use(item=entry, total_item_requests=requests, **(use or {}))
    return title


@pytest.fixture
def listed(world, librarian):
    add_title(
        world, "bridges", 30, "Book", isbn="978-1-4000-0002-9", item={"authors": ["Ada Arch"], "doi": "10.5555/B"}
    )
    add_title(world, "Tides", 7, online_issn="2000-002X", use={"access_type": "Open"})
    add_title(world, "Mined", 500, use={"access_method": "TDM"})
    add_title(world, "Unread Tides", 0)

    def names(query="", page="titles"):
        response = librarian.get(f"{usage_url(world, page)}?{query}")
        return [row[0] for row in table_rows(response, page.title())] if "<table" in response.text else []

    return names


def test_sorting(listed):
    assert listed() == listed("sort=password") == ["bridges", "Tides", "River Studies"]
    assert listed("sort=name") == ["bridges", "River Studies", "Tides"]
    assert listed("sort=requests") == ["River Studies", "Tides", "bridges"]
    assert listed("sort=-investigations")[0] == "River Studies"


def test_searching(listed):
    assert listed("q=studies+RIVER") == ["River Studies"]
    assert listed("q=tides") == ["Tides", "Unread Tides"]
    assert listed("q=2000002x") == listed("q=2000-002X") == ["Tides"]
    assert listed("q=9781400000029") == ["bridges"]
    assert listed("q=ada", "items") == listed("q=https://doi.org/10.5555/b", "items") == ["Part of bridges"]
    assert listed("q=%25") == listed("q=%00") == listed("q=';--") == []


def test_filtering(listed):
    assert listed("data_type=Book") == ["bridges"]
    assert listed("access_type=Open") == ["Tides"]
    assert listed("yop=2021-2025") == listed("yop=2024") == ["River Studies"]
    assert listed("access_method=TDM") == ["Mined"]
    assert listed("yop=soon") == listed("access_type=Gold") == []


def test_a_search_stays_within_the_platform(world, listed):
    Title.objects.create(platform=world.rival_platform, key="x", name="Rival Tides", data_type="Journal")
    assert listed("q=rival") == []


def test_names_stay_text(world, librarian):
    title = add_title(world, "=1+1\n<script>", 9)
    for url in (usage_url(world, "dashboard"), usage_url(world, "titles"), usage_url(world, "title", title.pk)):
        assert "<script>" not in librarian.get(url).text
    rows = csv_rows(librarian.get(usage_url(world, "titles") + "?download=csv").content)
    assert [rows[1][0], rows[1][-4], rows[1][-1]] == ["'=1+1 <script>", "9", "not recorded"]


def test_each_page_has_only_its_own_usage(world, librarian):
    other = Database.objects.create(platform=world.platform, key="db2", name="Second", data_type="Database_Full")
    add_title(world, "Tides", 7, use={"database": other})
    for name, entry in (("title", world.title), ("item", world.item), ("database", world.database)):
        page = librarian.get(usage_url(world, name, entry.pk))
        assert (tiles(page)["Total requests"][0], tiles(page)["Total investigations"][0]) == ("2", "5")
    assert [row[0] for row in table_rows(librarian.get(usage_url(world, "title-items", world.title.pk)), "Items")] == [
        "Deltas"
    ]


def test_old_years_of_publication_are_one_bar(world, librarian):
    for yop in (*range(2010, 2024), 1, 9999):
        world.use(yop=yop, total_item_requests=1)
    rows = table_rows(librarian.get(usage_url(world, "title", world.title.pk)), "Years of publication")
    assert rows[:2] == [["In press", "1"], ["2024", "2"]]
    assert rows[-3:] == [["2016", "1"], ["Before 2016", "6"], ["Unknown", "1"]]


def test_pages_of_a_long_list(world, librarian):
    for n in range(55):
        add_title(world, f"Title {n}", 100 - n)
    page = librarian.get(usage_url(world, "titles") + "?page=99")
    assert "51–56 of 56" in page_text(page)
    assert table_rows(page, "Titles")[0][:2] == ["Title 50", "50"]


@pytest.mark.parametrize(
    "page",
    ["", "titles/", "items/", "databases/", "ai/", "members/", "switch/", "alerts/", "saved/", "reports/ir/",
     "titles/{title}/", "databases/{database}/"],
)  # fmt: skip
def test_queries_do_not_grow(world, client, page):
    def add_rows(count=3):
        for _ in range(count):
            name = f"More {Title.objects.count()}"
            database = Database.objects.create(platform=world.platform, key=name, name=name, data_type="Database_Full")
            item = add_title(world, name, 3, use={"database": database}).items.get()
            world.use(item=item, access_method="Agent", total_ai_investigations=1)
            world.use(item=item, total_item_requests=1)
            world.use(item=item, title=world.title, total_item_requests=1)
            Membership.objects.create(
                consortium=world.group, member=world.provider.institutions.create(customer_id=name)
            )
            Restatement.objects.create(month=world.month, reason=name).institutions.set([world.group])
            SavedReport.objects.create(
                user=world.manager, platform=world.platform, institution=world.group, report="PR"
            )

    add_rows(1)
    client.force_login(world.manager)
    url = usage_url(world, "dashboard", of="group") + page.format(title=world.title.pk, database=world.database.pk)
    assert_steady_queries(client, url, add_rows)
