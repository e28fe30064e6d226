"""A mistyped range is seen and rejected, the right one is approved, and that is undone again."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.ingest.review.conftest import NOBODY, NORTH, SOUTH, requests
from tests.support.installation import Installation, wait_for
from tests.support.smtp import MailServer

pytestmark = pytest.mark.browser

SIGN_IN = """
from django.test import Client
user = User.objects.create_user("publisher@example.org", "lanterns over the weir")
user.roles.create(kind="publisher", provider=Provider.objects.get())
(client := Client()).force_login(user)
print(client.cookies["sessionid"].value)
"""


def test_a_slip_is_rejected_and_a_correction_is_approved_and_undone(tmp_path, new_page):
    with MailServer() as mail, Installation(tmp_path, EMAIL_URL=mail.url) as installation:
        log = "\n".join([*requests(NORTH, 10), *requests(SOUTH, 4), *requests(NOBODY, 6)])
        installation.set_up().run("ingest", installation.write("access.log", log))
        installation.run("publish", "2025-01")
        page = new_page(installation.start())
        page.context.add_cookies(
            [{"name": "sessionid", "value": installation.python(SIGN_IN), "url": installation.url}]
        )

        def follow(name):
            page.get_by_role("link", name=name, exact=True).first.click()

        def give_south(network):
            follow("Institutions")
            follow("South College")
            follow("Edit")
            page.locator("[name=ip_ranges]").fill(f"198.51.100.0/24\n{network}")
            page.locator("[name=effective]").fill("2025-01-01")
            page.get_by_role("button", name="Save").click()
            expect(page.get_by_text("until it is approved under Review")).to_be_visible()
            follow("Review")

        def expect_south(before, after):
            expect(page.get_by_role("row", name="South College").get_by_role("cell")).to_contain_text([before, after])

        def harvested():
            query = "customer_id=south&api_key=key-of-south&begin_date=2025-01&end_date=2025-01"
            (item,) = page.request.get(f"/sushi/r51/reports/pr?{query}").json()["Report_Items"]
            return item["Attribute_Performance"][0]["Performance"]["Total_Item_Requests"]["2025-01"]

        def approve(reason):
            page.get_by_label("Reason").fill(reason)
            page.get_by_role("button", name="Approve").dblclick()
            page.wait_for_url("**/history/**")

        page.goto("/")
        give_south("192.0.2.0/24")
        expect_south("4", "14")
        check_page(page, "review")
        assert harvested() == 4
        wait_for(lambda: any("waits for your review" in each["Subject"] for each in mail.messages))
        page.get_by_role("button", name="Reject").click()
        expect(page.get_by_text("The set-up is put back.")).to_be_visible()

        give_south("203.0.113.0/24")
        expect_south("4", "10")
        approve("A range was missing.")
        assert harvested() == 10
        follow("History")
        check_page(page, "history")
        follow("January 2025")
        expect(page.get_by_text("alert COUNTER")).to_be_visible()
        check_page(page, "restatement")

        follow("History")
        page.get_by_role("button", name="Undo").click()
        expect_south("10", "4")
        approve("That range was not theirs.")
        assert harvested() == 4
