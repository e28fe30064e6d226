"""What is on the screen holds on the next page, and is seen there."""

import datetime as dt

from django.http import QueryDict
from django.urls import reverse
from lxml import html

from reports.models.portal import SavedReport
from tests.support.clients import client_of
from tests.support.journals import journal
from tests.support.pages import page_text, table_rows, tiles, usage_url


def follow(client, response, text):
    link, *_ = html.fromstring(response.text).xpath("//main//a[normalize-space()=$text]/@href", text=text)
    return client.get(response.request["PATH_INFO"] + link if link.startswith("?") else link)


def test_a_title_opens_with_the_lists_filters_and_leads_back_to_them(world, librarian):
    world.use(total_item_requests=40, access_method="TDM")
    world.use(total_item_requests=900, access_method="TDM", yop=2010)
    listed = librarian.get(usage_url(world, "titles"), {"q": "river", "access_method": "TDM", "yop": "2020-2024"})
    title = follow(librarian, listed, "River Studies")
    assert tiles(title)["Total requests"][0] == "40"
    assert "Published in: 2020-2024; Used by: Text and data mining" in page_text(title)
    assert table_rows(follow(librarian, title, "All of its items"), "Items")[0][:2] == ["Deltas", "40"]
    assert follow(librarian, title, "Titles").context["listing"].cleaned_data == listed.context["listing"].cleaned_data
    assert tiles(follow(librarian, title, "Remove the filters"))["Total requests"][0] == "2"
    assert librarian.get(usage_url(world, "title", world.title.pk), {"yop": "soon"}).status_code == 400


def test_an_unused_title_is_found_without_its_accents_and_with_its_kind(world, librarian):
    journal(world, "j2", name="Études rurales")
    journal(world, "b1", name="Études pour piano", data_type="Book", yop=1990)

    def found(**query):
        response = librarian.get(usage_url(world, "titles"), {"q": "etudes", **query})
        return [entry.key for entry, _ in response.context["rows"]]

    assert found(data_type="Book") == ["b1"]
    assert found(yop="2020", access_type="Controlled") == ["j2"]


def test_the_builder_opens_on_the_months_of_the_dashboard(world, librarian):
    for month in ("2024-10", "2024-11"):
        world.published(month)
    dashboard = librarian.get(usage_url(world, "dashboard"), {"from": "2024-10", "to": "2024-11"})
    (in_menu,) = html.fromstring(dashboard.text).xpath("//a[normalize-space()='Report builder']/@href")
    for builder in (follow(librarian, dashboard, "Get a report"), librarian.get(in_menu)):
        assert [builder.context["form"][name].value() for name in ("begin_date", "end_date")] == ["2024-10", "2024-11"]


def test_another_release_keeps_what_it_can_and_names_the_rest(world, librarian):
    chosen = {"access_type": ["Open", "Free_To_Read"], "yop": "2024", "attributes_to_show": ["YOP", "Access_Type"]}
    page = librarian.get(usage_url(world, "report", "tr"), {**chosen, "to_release": "5"}, follow=True)
    assert dict(QueryDict(page.redirect_chain[0][0].partition("?")[2]).lists()) == {
        "release": ["5"], "begin_date": ["2025-01"], "end_date": ["2025-01"], "access_type": ["OA_Gold"],
        "yop": ["2024"], "attributes_to_show": ["YOP", "Access_Type"],
    }  # fmt: skip
    assert "left out: Access Type: Free To Read." in page_text(page)


def test_another_number_shows_every_filter_that_it_keeps(world, librarian):
    number = {"report": "tr", "begin_date": "2025-01", "end_date": "2025-01", "row.Metric_Type": "Total_Item_Requests"}
    page = librarian.get(usage_url(world, "explain"), {**number, "yop": "1999"})
    (form,) = html.fromstring(page.text).xpath("//main//form[@method='get']")
    assert not form.xpath(".//input[@type='hidden']") and "Filter on yop: 1999" in page_text(page)
    assert {"report": "TR", "yop": "1999"}.items() <= dict(form.form_values()).items()
    form.inputs["yop"].checked = False
    unticked = librarian.get(page.request["PATH_INFO"], dict(form.form_values()))
    assert (page.context["figure"], unticked.context["figure"]) == (0, 2)


def test_a_report_is_saved_for_the_months_shown_and_lists_its_filters(world, librarian):
    for month in ("2024-02", "2025-03"):
        world.published(month)
    url = usage_url(world, "save-report", "tr")
    for first, span in (("2025-03", "month"), ("2025-01", "year"), ("2024-04", "twelve")):
        assert librarian.get(url, {"begin_date": first}).context["form"]["span"].value() == span
    listed = librarian.post(f"{url}?access_type=Open", {"name": "A", "span": "year", "format": "tsv"}, follow=True)
    assert "access type: Open" in page_text(listed)


def test_a_manager_finds_what_they_saved_for_members(world):
    for user, place, name in (
        (world.manager, world.north, "Mine"),
        (world.manager, world.south, "Former member"),
        (world.librarian, world.north, "Theirs"),
    ):
        SavedReport.objects.create(user=user, platform=world.platform, institution=place, name=name, report="TR_J1")
    client = client_of(world.manager)
    page = client.get(usage_url(world, "saved-reports", of="group"))
    assert [(row["report"].name, row["member"]) for row in page.context["rows"]] == [("Mine", "North University")]
    assert follow(client, page, "Mine").request["PATH_INFO"] == usage_url(world, "report", "tr_j1")


def test_the_public_page_and_the_status_agree(world, client):
    def both():
        page = client.get(reverse("public-platform", args=[world.platform.pk])).text
        return page.partition("Release 5.1")[2].partition("Release 5<")[0], client.get("/p/test/sushi/r51/status").text

    later = world.platform.today() + dt.timedelta(days=200)
    world.platform.notifications.create(subject="Moving house", message="Soon.", start_date=later)
    assert "Moving house" in client.get(reverse("public-platform", args=[world.platform.pk])).text
    assert "Moving house" in both()[1]
    assert ["requests a minute" in text for text in both()] == [True, True]
    world.platform.api_services.create(release="5.1", request_limits=False)
    assert ["requests a minute" in text for text in both()] == [False, False]


def test_the_builder_keeps_the_dashboards_controlled_only(world, librarian):
    dashboard = librarian.get(usage_url(world, "dashboard"), {"access_type": "Controlled"})
    (form,) = html.fromstring(follow(librarian, dashboard, "Get a report").text).xpath("//main//form")
    sent = dict(form.form_values())
    assert librarian.get(usage_url(world, "report", "tr"), sent).context["form"]["access_type"].value() == [
        "Controlled"
    ]
    for report in ("pr", "tr_j3"):
        assert librarian.get(usage_url(world, "report-download", report), sent).status_code == 200
