"""From an empty installation to a librarian's download with AI metrics, with no shell."""

import json
import re
import time

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.support.installation import Installation, wait_for
from tests.support.pages import tsv_body
from tests.support.site import TABLES

pytestmark = pytest.mark.browser

PASSWORD = "lanterns over the weir"
READER = {"ip": "192.0.2.5", "user_id": "reader"}
# One request by a person. One response that used two chunks of one article, one of them with its full text.
EVENTS = [
    {"time": "2025-01-15T10:00:00", "action": "request", "item": "a1", **READER},
    {
        "time": "2025-01-15T10:05:00", "action": "ai_response", "response_id": "r1", **READER,
        "chunks": [{"item": "a1", "chunk": "1", "full_text": True}, {"item": "a1", "chunk": "2"}],
    },
]  # fmt: skip


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def as_file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def create_account(page, link, email=None):
    page.goto(link)
    if email:
        page.get_by_label("E-mail address").fill(email)
    page.get_by_label("Password").fill("short")
    press(page, "Create my account")
    expect(page.get_by_text("too short")).to_be_visible()
    check_page(page, f"welcome-{'staff' if email else 'guest'}")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Create my account")


def invite(page, email, role, institution=None):
    follow(page, "People")
    follow(page, "Invite people")
    page.get_by_label("E-mail addresses").fill(email)
    page.get_by_label(role).check()
    if institution:
        page.get_by_label("Institution", exact=True).select_option(label=institution)
    press(page, "Invite")
    return page.get_by_label(f"Link for {email}", exact=True).input_value()


def make_platform(page):
    page.get_by_label("Provider").fill("Test Press")
    page.get_by_label("Platform name").fill("Test Platform")
    page.get_by_label("Platform id").fill("test")
    page.get_by_label("eJournal").check()
    press(page, "Make the platform")


def publish_january(page):
    follow(page, "Guide")
    follow(page, "Upload the catalog")
    tables = [as_file(f"{kind}.csv", text) for kind, text in TABLES.items()]
    page.get_by_label("Set-up files", exact=True).set_input_files(tables)
    press(page, "Preview")
    press(page, "Load")
    follow(page, "Go on with the guide")
    follow(page, "Upload logs")
    page.get_by_label("Log files").set_input_files(as_file("events.jsonl", "\n".join(map(json.dumps, EVENTS))))
    expect(page.get_by_role("row", name="events.jsonl")).to_contain_text("Counted")
    follow(page, "Guide")
    follow(page, "Open January 2025")
    press(page, "Publish")
    expect(page.get_by_role("link", name="Get a report")).to_be_visible()


def share_global_usage(page, stranger):
    follow(page, "Overview")
    page.get_by_label("Put it on public pages").check()
    press(page, "Save")
    stranger.goto(page.get_by_role("link", name="About this platform").get_attribute("href"))
    follow(stranger, "Download global usage")
    check_page(stranger, "public-usage")
    press(stranger, "Journal Requests (Controlled)")
    expect(stranger.get_by_role("row", name="Total_Item_Requests")).to_contain_text("River Studies")
    check_page(stranger, "public-report")


def use_two_factor(page):
    def code(step):
        return format_hotp_value(hotp_value(secret, int(time.time()) // 30 + step))

    page.locator("summary", has_text="staff@example.org").click()
    follow(page, "Your account")
    follow(page, "Set up two-factor")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Confirm")
    secret = page.get_by_role("textbox", name="Authenticator secret").input_value()
    check_page(page, "two-factor-set-up")
    page.get_by_label("Authenticator code").fill(code(0))
    press(page, "Activate")
    expect(page.get_by_label("Unused codes")).to_be_visible()
    check_page(page, "recovery-codes")
    for route in ("", "reauthenticate/", "totp/deactivate/", "recovery-codes/generate/"):
        assert page.goto(f"/accounts/two-factor/{route}").ok
        check_page(page)
    page.locator("summary", has_text="staff@example.org").click()
    press(page, "Sign out")

    page.goto("/admin/")
    page.get_by_label("E-mail address").fill("staff@example.org")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    page.get_by_label("Code").fill(code(1))
    check_page(page, "two-factor-sign-in")
    page.get_by_label("Code").press("Enter")
    expect(page).to_have_url(re.compile("/admin/$"))


def test_from_nothing_to_a_report_with_ai_metrics(tmp_path, new_page):
    with Installation(tmp_path).start() as installation:
        staff, publisher, librarian = (new_page(installation) for _ in range(3))
        link = wait_for(lambda: re.search(r"http\S+/invitation/\S+", installation.output))[0]
        staff.goto("/")
        expect(staff.get_by_text("has no staff yet")).to_be_visible()
        create_account(staff, link, "staff@example.org")
        make_platform(staff)
        create_account(publisher, invite(staff, "press@example.org", "Publisher:"))
        follow(staff, "People")
        press(staff, "Password link for press@example.org")
        check_page(staff, "password-link")
        use_two_factor(staff)

        publish_january(publisher)
        link = invite(publisher, "desk@example.org", "Librarian:", "North University (north)")
        check_page(publisher, "invitations")
        share_global_usage(publisher, new_page(installation))

        create_account(librarian, link)
        expect(librarian.get_by_role("heading", name="North University")).to_be_visible()
        follow(librarian, "Get a report")
        press(librarian, "Customise PR")
        librarian.get_by_label("Include Agent/AI usage").check()
        expect(librarian.get_by_role("cell", name="AI_Responses_Generated")).to_be_visible()
        with librarian.expect_download() as download:
            press(librarian, "Download TSV")
        rows = tsv_body(download.value.path().read_bytes())

    assert {row["Metric_Type"]: int(row["Jan-2025"]) for row in rows} == {
        "Total_Item_Investigations": 1, "Total_Item_Requests": 1,
        "Unique_Item_Investigations": 1, "Unique_Item_Requests": 1,
        "AI_Responses_Generated": 1, "Total_AI_Investigations": 2, "Total_AI_Requests": 1,
        "Unique_AI_Investigations": 1, "Unique_AI_Requests": 1,
    }  # fmt: skip
