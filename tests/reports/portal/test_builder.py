import datetime as dt
import io
import json
import zipfile
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest
from django.core.files.storage import default_storage
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from lxml import html

from reports.counter.releases import RELEASES
from reports.models import Credential, Job, Membership, Month
from reports.models.portal import Export
from reports.portal import builder
from reports.portal.tasks import discard_exports
from tests.support.damage import damage, flip_a_bit
from tests.support.pages import page_text, run_jobs, table_rows, tsv_body, usage_url
from tests.support.world import person


def download(client, world, report, query="", of="north"):
    return client.get(f"{usage_url(world, 'report-download', report, of=of)}?format=tsv&{query}")


def totals(response):
    return {row["Metric_Type"]: int(row["Reporting_Period_Total"]) for row in tsv_body(response.getvalue())}


def controls(response):
    return set(html.fromstring(response.text).xpath("//form[@id='shape']//*[self::input or self::select]/@name"))


@pytest.fixture
def everything_is_large(monkeypatch):
    monkeypatch.setattr(builder, "QUICK_ROWS", 0)


def test_a_standard_view_in_one_click_is_of_the_newest_month(world, librarian):
    world.use("2024-12", total_item_requests=40)
    url = usage_url(world, "report-download", "tr_j1")
    assert totals(librarian.get(f"{url}?format=tsv")) == {"Total_Item_Requests": 2, "Unique_Item_Requests": 1}
    excel = librarian.get(url)
    assert excel["Content-Disposition"] == 'attachment; filename="test_north_TR_J1_R51_2025-01.xlsx"'
    assert list(openpyxl.load_workbook(io.BytesIO(excel.getvalue())).active.values)[-2][-3:] == (
        "Total_Item_Requests",
        2,
        2,
    )


def test_a_standard_view_lets_only_its_dates_change(world, librarian):
    assert controls(librarian.get(usage_url(world, "report", "tr_j1"))) == {"begin_date", "end_date", "release"}
    assert totals(download(librarian, world, "tr_j1", "access_type=Open&ai=on"))["Total_Item_Requests"] == 2


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("report", ["pr", "dr", "tr", "ir"])
def test_every_choice_on_offer_is_valid(world, librarian, release, report):
    url = usage_url(world, "report", report)
    boxes = html.fromstring(librarian.get(url, {"release": release}).text).xpath("//form//input[@type='checkbox']")
    query = {"release": release}
    for box in boxes:
        query.setdefault(box.name, []).append(box.get("value", "on"))
    assert ("ai" in query) == (release == "5.1") and "attributed" not in query
    assert {each.code for each in librarian.get(url, query).context["preview"].exceptions} <= {3030}


def test_one_switch_sets_both_ai_filters_and_the_api_call_gives_the_same(world, librarian):
    world.use(access_method="Agent", total_ai_investigations=9, unique_ai_investigations=4)
    assert "Total_AI_Investigations" not in totals(download(librarian, world, "tr"))
    query = "ai=on&metric_type=Total_Item_Requests"
    ai = {"Total_AI_Investigations": 9, "Unique_AI_Investigations": 4}
    assert totals(download(librarian, world, "tr", query)) == {"Total_Item_Requests": 2, **ai}
    assert totals(download(librarian, world, "tr", f"{query}&ai_only=on")) == ai

    call = librarian.get(f"{usage_url(world, 'report', 'tr')}?{query}").context["call"]
    assert "Agent" in parse_qs(urlsplit(call).query)["access_method"][0].split("|")
    harvested = json.loads(Client().get(call.replace("YOUR_API_KEY", "key-of-north")).getvalue())
    downloaded = json.loads(download(librarian, world, "tr", f"{query}&format=json").getvalue())
    assert harvested["Report_Items"] == downloaded["Report_Items"] != []


def test_the_address_holds_the_request(world, librarian):
    url = usage_url(world, "report", "tr")
    response = librarian.get(f"{url}?yop=2024&item_id=&attributes_to_show=YOP", headers={"HX-Request": "true"})
    assert (
        response["HX-Replace-Url"]
        == f"{url}?release=5.1&begin_date=2025-01&end_date=2025-01&yop=2024&attributes_to_show=YOP"
    )
    assert table_rows(response, "Preview of the report")[0][-4:] == ["2024", "Total_Item_Investigations", "5", "5"]


def test_bad_requests_say_why_and_download_nothing(world, librarian):
    world.published("2025-02")
    for query, cause in {
        "begin_date=2025-02&end_date=2025-01": "not before the first",
        "begin_date=1999-01": "1999-01 is not published",
        "yop=recent": "Write a year",
        "release=4": "valid choice",
        "release=5&access_type=Open": "valid choice",
    }.items():
        assert cause in page_text(librarian.get(download(librarian, world, "tr", query).url))
    assert (
        download(librarian, world, "xx").status_code
        == download(librarian, world, "tr", "format=pdf").status_code
        == 404
    )


def test_only_a_publisher_previews_an_open_month(world, librarian):
    world.use("2025-02", total_item_requests=77)
    Month.objects.filter(start="2025-02-01").update(state="open")
    query = "begin_date=2025-02&end_date=2025-02&preview=on"
    assert download(librarian, world, "tr_j1", query).status_code == 302
    librarian.force_login(world.publisher)
    response = download(librarian, world, "tr_j1", query)
    assert "preview" in response["Content-Disposition"]
    assert totals(response) == {"Total_Item_Requests": 77}


def test_the_public_gets_the_world_only_when_allowed_and_never_by_institution(world, client):
    url = reverse("public-report-download", args=[world.platform.pk, "tr_j1"]) + "?format=tsv"
    assert (
        client.get(url).status_code == client.get(reverse("public-usage", args=[world.platform.pk])).status_code == 404
    )
    world.platform.public_usage = True
    world.platform.save()
    assert totals(client.get(url))["Total_Item_Requests"] == 2
    client.force_login(world.publisher)
    query = "attributes_to_show=Institution_Name"
    assert b"North University" in download(client, world, "tr", query, of=None).getvalue()
    assert client.get(f"{url.replace('tr_j1', 'tr')}&{query}").status_code == 302


def test_a_large_report_becomes_a_job_with_a_link(world, librarian, everything_is_large):
    page = download(librarian, world, "tr_j1").url
    assert download(librarian, world, "tr_j1").url == page
    assert "Waiting for a worker" in page_text(librarian.get(page))
    download(librarian, world, "tr_j3")
    assert "still being prepared" in page_text(librarian.get(download(librarian, world, "tr_j4").url))
    run_jobs()
    assert librarian.get(page, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert totals(librarian.get(f"{page}download/"))["Total_Item_Requests"] == 2

    world.month.version = world.month.versions.create()
    world.month.save()
    world.use(total_item_requests=3)
    assert (newer := download(librarian, world, "tr_j1").url) != page
    Export.objects.update(created_at=timezone.now() - dt.timedelta(hours=2))  # A title may have been renamed since.
    assert download(librarian, world, "tr_j1").url.startswith(usage_url(world, "saved-reports"))
    assert download(librarian, world, "tr_j1").url not in (page, newer)


def test_a_damaged_export_is_not_sent_and_can_be_asked_for_again(world, librarian, everything_is_large):
    page = download(librarian, world, "tr_j1").url
    run_jobs()
    damage(Export.objects.get().file, flip_a_bit)
    assert "ask for the report again" in page_text(librarian.get(f"{page}download/"))
    page = download(librarian, world, "tr_j1").url
    run_jobs()
    assert totals(librarian.get(f"{page}download/"))["Total_Item_Requests"] == 2


def test_old_exports_go_with_their_files(world, librarian, everything_is_large, django_capture_on_commit_callbacks):
    for report in ("tr_j1", "tr_j3"):
        download(librarian, world, report)
    run_jobs()
    new, old = Export.objects.all()
    Export.objects.filter(pk=old.pk).update(created_at=old.created_at - dt.timedelta(days=8))
    with django_capture_on_commit_callbacks(execute=True):
        discard_exports()
    assert list(Export.objects.all()) == [new]
    assert (default_storage.exists(new.file), default_storage.exists(old.file)) == (True, False)


def test_a_publishers_export_is_not_on_the_public_page(world, client, everything_is_large):
    world.platform.public_usage = True
    world.platform.save()
    client.force_login(world.publisher)
    download(client, world, "tr", "attributes_to_show=Institution_Name", of=None)
    page = Client().get(reverse("public-report-download", args=[world.platform.pk, "tr_j1"]) + "?format=tsv").url
    run_jobs()
    private = Export.objects.get(user=world.publisher)
    assert Client().get(reverse("public-export-file", args=[world.platform.pk, private.pk])).status_code == 404
    assert totals(Client().get(f"{page}download/"))["Total_Item_Requests"] == 2


def test_a_zip_has_each_member_and_the_total(world, client):
    for customer_id in ("../é", "../e"):
        member = world.provider.institutions.create(customer_id=customer_id, name="Twin")
        Membership.objects.create(consortium=world.group, member=member)
    client.force_login(world.manager)
    world.use(access_method="Agent", total_ai_investigations=9)
    wanted = {"reports": ["TR_J1", "PR"], "format": "tsv", "ai": "on"}
    page = client.post(usage_url(world, "members-zip", of="group"), wanted).url
    run_jobs()
    archive = zipfile.ZipFile(io.BytesIO(client.get(f"{page}download/").getvalue()))
    names = archive.namelist()
    assert len(set(names)) == 8 and not [name for name in names if ".." in name or "south" in name]
    north = archive.read("North-University_north/test_north_TR_J1_R51_2025-01.tsv")
    assert tsv_body(north)[0]["Reporting_Period_Total"] == "2"
    assert b"Total_AI_Investigations\t9" in archive.read("North-University_north/test_north_PR_R51_2025-01.tsv")
    assert table_rows(client.get(usage_url(world, "members", of="group")), "Members")[0][:4] == [
        "North University",
        "2",
        "1",
        "5",
    ]


def test_a_consortiums_librarian_does_not_see_its_members(world, client):
    client.force_login(person("clerk", "librarian", institution=world.group))
    for name in ("members", "members-zip"):
        assert client.get(usage_url(world, name, of="group")).status_code == 404
    assert "North University" not in client.get(usage_url(world, "switch", of="group")).text
    assert not Job.objects.exists()


def test_keys_are_for_the_institution_itself(world, librarian):
    url, manager = usage_url(world, "sushi-page"), Client()
    manager.force_login(world.manager)
    assert "key-of-north" not in manager.get(url).text
    replace = usage_url(world, "replace-own-key", world.credential.pk)
    assert manager.post(replace).status_code == 404
    page = librarian.post(replace, follow=True)
    assert "key-of-north" not in page.text and Credential.objects.active().get().api_key in page.text
    assert librarian.post(replace).status_code == 404
