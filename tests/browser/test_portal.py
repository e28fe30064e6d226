"""The journeys of a librarian, a consortium's manager and staff through the demo."""

import re
import zipfile

import pytest
import requests
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.support.pages import csv_rows, tsv_body

pytestmark = pytest.mark.browser


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path()


def tile(page, label):
    value = page.locator(".stat", has=page.get_by_text(label, exact=True)).locator(".stat-value")
    return int(value.inner_text().replace(",", ""))


def menu(page, name):
    page.get_by_role("navigation", name="Main").get_by_role("link", name=name, exact=True).click()


def requests_in(rows):
    return sum(int(row["Reporting_Period_Total"]) for row in rows if row["Metric_Type"] == "Total_Item_Requests")


def test_a_librarian_reads_downloads_saves_and_harvests(signed_in):
    page = signed_in("librarian")
    page.goto("/")
    page.locator(".period summary").click()
    check_page(page, "period-picker")
    page.get_by_role("link", name="Newest month").click()
    expect(page).to_have_url(re.compile("from="))
    total = tile(page, "Total requests")
    chart = downloaded(page, page.get_by_role("link", name="Download CSV of Total requests"))
    assert int(csv_rows(chart.read_bytes())[1][1]) == total > 0

    menu(page, "Titles")
    name, count = page.locator("tbody th a").first.inner_text(), page.locator("tbody td").first.inner_text()
    page.get_by_label("Search").fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_have_count(1)
    page.get_by_role("link", name=name).click()
    assert tile(page, "Total requests") == int(count)

    menu(page, "Report builder")
    assert requests_in(tsv_body(downloaded(page, page.get_by_label("PR_P1 as TSV")).read_bytes())) == total
    page.get_by_role("button", name="Customise TR").click()
    page.get_by_role("button", name="Last 12 months").click()
    expect(page.locator(".preview thead .num")).to_have_count(13)
    page.get_by_label("To", exact=True).select_option(index=20)  # The first month follows.
    expect(page.locator(".preview thead .num")).to_have_count(2)
    page.route("**/reports/tr/?*", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Last 12 months").click()
    expect(page.get_by_text("may be out of date")).to_be_visible()
    page.get_by_role("button", name="Newest month").click()
    expect(page.get_by_text("may be out of date")).to_be_hidden()
    page.locator("summary", has_text="Filters").click()
    page.locator("summary", has_text="Columns").click()
    page.get_by_label("Journal", exact=True).check()
    page.get_by_label("Include Agent/AI usage").check()
    expect(page).to_have_url(re.compile("data_type=Journal.*ai=on"))
    check_page(page, "builder-open")
    page.reload()
    expect(page.get_by_label("Journal", exact=True)).to_be_checked()
    call = page.locator("pre").inner_text()

    page.get_by_role("button", name="Save this report").click()
    page.get_by_label("Name").fill("Journals with AI")
    page.get_by_role("button", name="Save", exact=True).click()
    check_page(page, "saved-reports")
    saved = downloaded(page, page.get_by_role("link", name="Excel of Journals with AI"))
    assert zipfile.is_zipfile(saved)

    menu(page, "SUSHI")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Copy API key").click()
    expect(page.get_by_role("button", name="Copied API key")).to_be_visible()
    key = page.evaluate("navigator.clipboard.readText()")
    assert "Total_AI_Investigations" in requests.get(call.replace("YOUR_API_KEY", key), timeout=60).text


def test_a_phone_and_a_keyboard_reach_the_menu_in_the_dark(signed_in):
    page = signed_in("librarian")
    page.emulate_media(color_scheme="dark")
    page.goto("/")
    check_page(page, "dashboard-dark")
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.get_by_role("navigation", name="Main")).to_be_hidden()
    for key in ("Tab", "Tab", "Enter", "Tab", "Tab", "Tab"):  # The link to The World comes before the dashboard's.
        page.keyboard.press(key)
    expect(page.get_by_role("link", name="Titles", exact=True)).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Titles")).to_be_visible()


def test_a_manager_switches_members_and_gets_one_zip(signed_in):
    page = signed_in("manager")
    page.goto("/")
    menu(page, "Members")
    members = page.locator("tbody th a").all_inner_texts()
    page.get_by_role("link", name="All members’ reports").click()
    for box in page.get_by_role("checkbox").all():
        box.set_checked(box.get_attribute("value") == "PR_P1")
    page.get_by_label("Format").select_option("tsv")
    page.get_by_role("button", name="Make the zip file").click()
    expect(page.get_by_role("heading", name="Your download is ready")).to_be_visible()
    check_page(page, "export")
    archive = zipfile.ZipFile(downloaded(page, page.get_by_role("link", name="Download (")))
    assert len(archive.namelist()) == len(members) + 1 > 2

    menu(page, "Report builder")
    page.get_by_role("link", name="Switch institution").click()
    page.get_by_role("link", name=members[0]).click()
    expect(page.get_by_role("heading", name="Report builder")).to_be_visible()
    own = tsv_body(downloaded(page, page.get_by_label("PR_P1 as TSV")).read_bytes())
    (name,) = [name for name in archive.namelist() if members[0].encode() in archive.read(name)]
    assert tsv_body(archive.read(name)) == own != []


def test_staff_post_a_notice_that_reaches_the_public_and_librarians(signed_in, new_page, demo):
    page = signed_in("staff")
    page.goto("/")
    page.locator(".account summary").click()
    page.get_by_role("link", name="Admin").click()
    page.get_by_role("link", name="Notifications").click()
    page.get_by_role("link", name="Add notification").click()
    page.locator("#id_platform").select_option(str(demo.platform))
    page.get_by_label("Subject").fill("Planned maintenance")
    page.get_by_label("Message").fill("Reports rest for an hour on Sunday.")
    page.get_by_label("Start date").fill("2025-01-01")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("was added successfully")).to_be_visible()

    for reader, address in ((new_page(demo), f"/platforms/{demo.platform}/"), (signed_in("librarian"), "/")):
        reader.goto(address)
        expect(reader.get_by_text("Reports rest for an hour on Sunday.")).to_be_visible()
    check_page(reader, "dashboard-notice")
    reader.goto("/no-such-page/")
    check_page(reader, "not-found")
