"""What a partner sees: the one request of Ripples in Lake Letters, and not the two of Deltas in River Studies."""

import json
import re

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.test import Client

from reports.counter.releases import RELEASES
from reports.counter.vocabulary import CONTENTLESS_METRICS, WORLD_ID
from reports.models import Credential, Database, Item, Platform, Restatement, Role
from reports.models.portal import SavedReport
from reports.portal import exports, news
from reports.usage.access import Scope
from reports.usage.content import Content
from tests.support import partnering
from tests.support.clients import client_of
from tests.support.imports import import_report, tsv
from tests.support.logs import bearer
from tests.support.partnering import KEY, NOT_FOR_PARTNERS, add_partner

JANUARY = {"begin_date": "2025-01", "end_date": "2025-01"}


@pytest.fixture
def partner(world):
    empty = {"item": None, "audiences": [None]}
    world.use(**empty, data_type="Platform", searches_platform=9)
    world.use(**empty, data_type="Platform", access_method="Agent", ai_responses_generated=9)
    world.use(**empty, database=world.database, searches_regular=9, no_license=9)
    return add_partner(world)


@pytest.fixture
def scope(world, partner):
    return Scope(world.platform, None, world.partner, partner)


def harvest(path, base="/p/test/sushi", **query):
    return Client().get(f"{base}/{path}", {"customer_id": WORLD_ID, "api_key": KEY, **JANUARY, **query})


def codes(response):
    return [each["Code"] for each in json.loads(response.getvalue())["Report_Header"].get("Exceptions", [])]


@pytest.mark.parametrize(
    ("stated", "titles"),
    [
        ({"publishers": ["lake  SOCIETY"]}, ["j9"]),
        ({"publishers": ["Lake"]}, []),
        ({"publishers": ["Socie\u0301te\u0301"]}, ["j1"]),
        ({"publishers": ["ROR:05dxps055"]}, ["j1"]),
        ({"publishers": ["test:p7"]}, ["j1"]),
        ({"publishers": ["Lake Society"], "titles": ["j1"]}, ["j1", "j9"]),
        ({"publishers": ["Test Press"]}, []),
        ({}, []),
    ],
)
def test_content_goes_by_publisher_or_id(world, partner, stated, titles):
    world.platform.titles.filter(key="j1").update(publisher="Société", publisher_id="ROR:05dxps055; p7")
    other = world.platform.partners.create(key="other", name="Other", **stated)
    assert sorted(Content(world.platform, other).titles.values_list("key", flat=True)) == titles


def test_items_without_a_title_are_named_one_by_one(world, partner):
    for key, requests in (("d1", 3), ("d2", 4)):
        item = Item.objects.create(platform=world.platform, key=key, name=key, data_type="Dataset")
        world.use(item=item, total_item_requests=requests)
    partner.items = ["d1", "a1"]  # a1 has a title, which is another's.
    rows = Scope(world.platform, None, partner=partner).rows([world.month])
    assert rows.totals("Total_Item_Requests") == [1 + 3]


def test_every_report_has_its_content_alone(partner):
    for release, path in (("5.1", "r51/reports"), ("5", "reports")):
        for report in RELEASES[release].reports.values():
            more = {} if report.is_view else {"attributes_to_show": "Institution_Name|Customer_ID|Country_Code"}
            response = harvest(f"{path}/{report.id.lower()}", **more)
            assert response.status_code == 200 and not partnering.found(response, NOT_FOR_PARTNERS)
            body = json.dumps(response.json()["Report_Items"])
            assert not [name for name in (*CONTENTLESS_METRICS, "No_License") if name in body]
    [platform] = harvest("r51/reports/pr_p1").json()["Report_Items"]
    [journals] = platform["Attribute_Performance"]
    assert journals["Performance"] == {"Total_Item_Requests": {"2025-01": 1}, "Unique_Item_Requests": {"2025-01": 1}}
    assert codes(harvest("r51/reports/pr", access_method="Agent", metric_type="AI_Responses_Generated")) == [3030]


def test_a_filter_does_not_tell_what_others_have(world, partner):
    Database.objects.create(platform=world.platform, key="db2", name="Rivers", data_type="Database_Aggregated")
    for report, name, others in (("tr", "item_id", "a1"), ("ir", "item_id", "j1"), ("dr", "database", "db2")):
        theirs, unknown = (codes(harvest(f"r51/reports/{report}", **{name: value})) for value in (others, "none"))
        assert theirs == unknown != []
    assert codes(harvest("r51/reports/ir", item_id="10.5555/a9")) == []


def test_the_lists_name_no_institution_and_no_other_platform(world, partner):
    Platform.objects.update(global_reports=False)
    world.provider.platforms.create(key="second", name="Second Platform")
    assert [each["Customer_ID"] for each in harvest("r51/members", "/sushi").json()] == [WORLD_ID]
    assert [each["Name"] for each in harvest("members", "/sushi").json()] == ["The World"]
    assert [each["Platform_Parameter"] for each in harvest("r51/platforms", "/sushi").json()] == ["test"]
    assert len(harvest("r51/reports").json()) == len(harvest("reports").json()) == 16
    assert harvest("r51/reports/tr", "/p/second/sushi").json()["Code"] == 2020
    north, nobody = (harvest("r51/reports/tr", customer_id=name).json() for name in ("north", "nobody"))
    assert north == nobody and north["Code"] == 2010
    assert partner.keys.get().last_used_at
    partner.revoke_key()
    assert harvest("r51/reports/tr").json()["Code"] == 2020


def test_another_providers_library_with_the_same_key_keeps_its_own(world, partner):
    Credential.objects.issue(world.rival_institution, api_key=KEY)
    assert harvest("r51/members", "/sushi", customer_id="north").json()[0]["Institution_Name"] == "Far Institute"
    assert harvest("r51/reports/tr", "/sushi").json()["Code"] == 1030
    assert harvest("r51/reports/tr", "/sushi", platform="rival").json()["Report_Items"] == []
    assert [each["Title"] for each in harvest("r51/reports/tr", "/sushi", platform="test").json()["Report_Items"]] == [
        "Lake Letters"
    ]


def test_the_publishers_own_words_are_kept_from_it(world, scope):
    world.platform.months.update(partial_reason="River Studies lost a day.")
    Restatement.objects.create(month=world.month, world=True, reason="North University was counted twice.")
    client = client_of(world.partner)
    report, months = harvest("r51/reports/tr"), harvest("r51/reports", include_month_details="True")
    assert codes(report) == [3040] and "Last_Change_Date" in months.json()[0]["Month_Details"]["2025-01"]
    pages = [client.get(url) for url in (scope.url("dashboard"), scope.url("alerts"), "/api/v1/months/")]
    assert b"incomplete" in pages[0].content and b"Restated" in pages[1].content
    for response in (report, months, *pages):
        assert response.status_code == 200 and not partnering.found(response, NOT_FOR_PARTNERS)


def test_its_pages_and_what_they_link_to(world, scope):
    client = client_of(world.partner)
    assert client.get("/").url == scope.url("dashboard")
    page = client.get(scope.url("dashboard"))
    totals = {trend.measure.label: trend.total for trend in page.context["trends"]}
    assert totals == {"Total requests": 1, "Total investigations": 1, "Denials": 0}
    assert client.get(scope.url("countries")).context["rows"] == [("France", "FR", [1, 1, 1])]
    assert KEY in client.get(scope.url("sushi-page")).text
    assert KEY not in client_of(world.analyst).get(scope.url("sushi-page")).text
    assert "Searches_Platform" not in client.get(scope.url("report", "pr")).text
    assert partnering.broken_links(client, scope.url("dashboard")) == []


def test_cached_figures_and_files_do_not_outlast_its_content(world, partner, scope):
    client, titles = client_of(world.partner), world.platform.titles
    titles.update(publisher="Lake Society")
    assert "River Studies" in client.get(scope.url("dashboard")).text
    export = exports.start(scope, "report.tsv", reports=["TR"], query="", format="tsv")
    export.file = default_storage.save("exports/report", ContentFile(b"River Studies"))
    export.save()
    assert b"River Studies" in client.get(scope.url("export-file", export.pk)).getvalue()
    titles.filter(key="j1").update(publisher="")
    for url in (scope.url("dashboard"), scope.url("export-file", export.pk)):
        assert not partnering.found(client.get(url), NOT_FOR_PARTNERS)


def test_an_item_that_left_for_anothers_title_is_gone_before_the_month_is_counted_again(world, scope):
    stays = Item.objects.create(
        platform=world.platform, key="a8", name="Shores", data_type="Article", title=world.partner_item.title
    )
    world.use(item=stays, audiences=[None], total_item_requests=3)
    client, title = client_of(world.partner), stays.title_id
    urls = [scope.url("items"), scope.url("title", title), scope.url("title-items", title)]
    urls += ["/api/v1/usage/?group_by=item", "/api/v1/reports/ir/?include_parent_details=True"]
    assert all(partnering.found(client.get(url), ["Ripples"]) for url in urls)
    Item.objects.filter(key="a9").update(title=world.title)
    for url in urls:
        assert partnering.found(client.get(url), [*NOT_FOR_PARTNERS, "Ripples", "Shores"]) == {"Shores"}, url
    assert client.get("/api/v1/usage/", {"item_id": "a9"}).json()["results"] == []


def test_a_new_month_comes_by_e_mail_with_its_saved_report(world, scope, mailoutbox):
    SavedReport.objects.create(**scope.as_fields(), name="Mine", report="TR", query="release=5.1", format="tsv")
    restated = Restatement.objects.create(month=world.month, world=True, reason="North University was counted twice.")
    news.send(world.partner, world.platform, [world.month.pk], [restated.pk])
    [message] = mailoutbox
    [(_, report, _)] = message.attachments
    assert scope.url("dashboard") in message.body and b"Lake Letters" in report
    assert not [name for name in NOT_FOR_PARTNERS if name in message.body + report.decode()]


def test_our_api_with_its_token(world, partner):
    Item.objects.filter(key="a9").update(version_of=world.item)
    client = Client(headers=bearer(world.partner))
    [item] = client.get("/api/v1/items/").json()["results"]
    assert (item["id"], item["version_of"]) == ("a9", None)
    [row] = client.get("/api/v1/usage/", {"group_by": "title", "customer_id": WORLD_ID}).json()["results"]
    assert (row["title"], row["metrics"]["Total_Item_Requests"]) == ("Lake Letters", 1)
    assert client.get("/api/v1/usage/", {"item_id": "a1"}).json()["results"] == []
    assert b"Lake Letters" in client.get("/api/v1/reports/tr/").getvalue()

    other = world.platform.partners.create(key="river", name="River Society", titles=["j1"])
    assert client.get("/api/v1/titles/", {"partner": "river"}).status_code == 404
    assert client.get(Scope(world.platform, None, partner=other).url("dashboard")).status_code == 302
    assert client_of(world.partner).get(Scope(world.platform, None, partner=other).url("dashboard")).status_code == 404
    Role.objects.create(user=world.partner, kind="partner", partner=other)
    assert client.get("/api/v1/titles/").status_code == 400
    assert [each["id"] for each in client.get("/api/v1/titles/", {"partner": "river"}).json()["results"]] == ["j1"]


@pytest.mark.parametrize("name", ["a9", "10.5555/A9", "https://doi.org/10.5555/a9"])
def test_usage_finds_an_item_by_its_doi(world, partner, name):
    [row] = client_of(world.publisher).get("/api/v1/usage/", {"item_id": name}).json()["results"]
    assert row["metrics"]["Total_Item_Requests"] == 1


def test_imported_and_syndicated_usage_is_limited_too(world, partner, scope):
    lost = {
        "customer": WORLD_ID,
        "months": "2024-12",
        "Exceptions": "3040: Partial Data Returned (River Studies is low)",
    }
    names = ("Lake Letters", "River Studies", "Far Institute Notes")
    titles = [f"{name},,Journal,2024,Controlled,Regular,Total_Item_Requests,{n}" for n, name in enumerate(names, 5)]
    items = [
        f"{name},Article,Total_Item_Requests,{n}" for n, name in enumerate(("Ripples", "Deltas", "Far Institute"), 5)
    ]
    whole = tsv("Old,Journal,Total_Item_Requests,18", report="PR", columns="Platform,Data_Type", **lost)
    for options in ({}, {"syndicated": "Elsewhere"}):
        for content in (tsv(*titles, **lost), tsv(*items, report="IR", columns="Item,Data_Type", **lost), whole):
            import_report(world.platform, content, **options)
    december = {"begin_date": "2024-12", "end_date": "2024-12", "include_syndicated": "True"}
    for report in ("tr", "ir", "pr"):
        response = harvest(f"r51/reports/{report}", **december)
        assert 3040 in codes(response) and not partnering.found(response, NOT_FOR_PARTNERS)
        assert re.findall(r'"2024-12": ?(\d+)', response.text) == ([] if report == "pr" else ["5", "5"])
    client = client_of(world.partner)
    assert client.get(scope.url("dashboard")).context["trends"][0].total == 5 + 1
    for url in (*map(scope.url, ("dashboard", "titles", "items", "countries", "alerts")), scope.url("report", "tr")):
        response = client.get(url, {"from": "2024-12", **december})
        assert response.status_code == 200 and not partnering.found(response, NOT_FOR_PARTNERS), url
    for group in ("title", "item"):
        response = client.get("/api/v1/usage/", {"group_by": group, **december})
        assert [row["metrics"] for row in response.json()["results"]] == [{"Total_Item_Requests": 5}]
        assert not partnering.found(response, NOT_FOR_PARTNERS)
