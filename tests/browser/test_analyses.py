"""The states of the measures' pages that only a form reaches. The crawler checks those that a link does."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page

pytestmark = pytest.mark.browser


def test_a_librarian_uploads_costs_and_has_a_number_explained(signed_in, demo):
    page = signed_in("librarian")

    def upload(cost):
        table = f"year,package,title,cost\n2001,Everything,*,{cost}\n".encode()
        page.get_by_label("File").set_input_files({"name": "costs.csv", "mimeType": "text/csv", "buffer": table})
        page.get_by_role("button", name="Upload holdings").click()

    page.goto(demo.usage("librarian", "costs/holdings/"))
    upload("plenty")
    expect(page.get_by_role("alert")).to_contain_text("row 2: column cost")
    check_page(page, "holdings-refused")
    upload("£4321")
    expect(page.get_by_role("row", name="Everything").first).to_contain_text("4,321.00")
    page.get_by_role("link", name="Holdings", exact=True).click()
    upload("£4000")
    expect(page.get_by_role("table", name="What would be replaced")).to_contain_text("4,321.00")
    check_page(page, "holdings-preview")
    page.get_by_role("link", name="Cancel").click()
    page.get_by_role("button", name="Delete Everything of 2001").click()
    expect(page.get_by_role("status").first).to_contain_text("deleted")

    figure = explain_a_cell(page, demo.usage("librarian", "reports/TR_J1/"))
    expect(page.get_by_role("row", name="Together")).to_contain_text(figure)
    expect(page.get_by_role("table", name="Lines", exact=True)).to_have_count(0)
    check_page(page, "explanation-librarian")


def explain_a_cell(page, report):
    page.goto(report)
    cell = page.locator("td a[href*='/explain/']").first
    figure = cell.inner_text().split()[0]
    cell.click()
    page.get_by_role("button", name="Explain this number").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Why {figure}?")
    return figure


def test_a_publisher_reads_lines_weighs_a_spike_and_shows_an_edition(signed_in, new_page, demo):
    page = signed_in("publisher")
    explain_a_cell(page, demo.usage("publisher", "reports/TR_J1/"))
    expect(page.get_by_role("table", name="Lines", exact=True)).to_contain_text("by URL rule")
    check_page(page, "explanation-publisher")

    page.goto(demo.manage("reach/"))
    page.get_by_role("img", name="World map").focus()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".readout")).to_contain_text("United Kingdom")  # Most of the demo's institutions are there.

    page.goto(demo.manage("spikes/"))
    spikes = page.get_by_role("table", name="Spikes").get_by_role("link")
    expect(spikes).to_have_count(1)  # The demo has a bulk download, and a class.
    spikes.click()
    page.get_by_role("button", name="See the effect of counting it as TDM").click()
    expect(page.get_by_role("table", name="The effect")).to_contain_text("The World")
    expect(page.get_by_label("We permitted this text and data mining")).not_to_be_checked()
    check_page(page, "spike-effect")
    page.get_by_role("button", name="It is genuine").click()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("button", name="It is genuine")).to_be_visible()

    page.goto(demo.manage("usage-factor/editions/"))
    stranger = new_page(demo)
    stranger.goto(page.locator("a[href*='/usage-factors/']").first.get_attribute("href"))
    with stranger.expect_download() as download:
        stranger.get_by_role("link", name="TSV , UFJ1").click()
    assert download.value.path().read_text(encoding="utf-8-sig").startswith("Usage Factor: Journals (UFJ1) Report")
