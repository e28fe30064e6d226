"""A hurried publisher's slips, and the ways back from them, with a real worker."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.test_setup import SIGN_IN
from tests.support.installation import Installation

pytestmark = pytest.mark.browser

JANUARY = """
from pathlib import Path
from tests.support.site import Site, line
site = Site(Path({folder!r})).set_up()
site.ingest(*(line(url, f"{{day:02}}/Jan/2025:10:00:00") for day in range(1, 32) for url in ("/epub/7", "/epub/8")))
site.ingest(line("/pdf/a1"))
"""


def test_a_month_and_an_institution_are_mended(tmp_path, new_page):
    with Installation(tmp_path) as installation:
        session = installation.python(SIGN_IN).strip()
        installation.python(JANUARY.format(folder=str(tmp_path / "files")))
        installation.start()
        page = new_page(installation)
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": installation.url}])

        page.goto("/manage/1/institutions/new/")
        page.get_by_label("Customer id").fill("North")
        page.get_by_label("Name", exact=True).fill("North University")
        page.get_by_label("ranges").fill("192.0.2.0/25")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text("it looks like North University (north)")).to_be_visible()
        check_page(page, "lookalike")
        page.get_by_role("link", name="Merge, end or delete").click()
        check_page(page, "merge")
        page.get_by_label("Merge it into").select_option(label="North University (north)")
        page.get_by_role("button", name="Merge").click()
        page.get_by_role("link", name="Change dates").click()
        page.get_by_label("Ends").first.fill("2026-01-01")
        page.get_by_role("button", name="Save").first.click()
        expect(page.get_by_text("The dates are saved.")).to_be_visible()
        check_page(page, "dates")

        page.goto("/manage/1/calendar/2025-01/")
        expect(page.get_by_text("Counting.")).to_have_count(0)
        expect(page.get_by_text("Next to nothing counted: 1 of its 63 lines")).to_be_visible()
        page.get_by_text("Was some of its usage lost").click()
        page.get_by_label("What was lost").fill("A disk failed.")
        page.get_by_role("button", name="Publish as partial").click()
        page.get_by_text("Was it published by mistake?").click()
        check_page(page, "partial")
        page.get_by_role("button", name="Mark as complete").click()
        page.get_by_text("Was it published by mistake?").click()
        page.get_by_label("Why it is taken back").fill("A rule was missing.")
        page.get_by_role("button", name="Unpublish").click()
        expect(page.get_by_text("It was taken back on")).to_be_visible()
        check_page(page, "taken-back")

        page.goto("/manage/1/findings/urls/")
        page.get_by_role("link", name="Try").click()
        expect(page.get_by_label("A URL")).to_have_value("/epub/7")
