"""From an empty installation to a branded portal whose library looks after itself, with no shell."""

import re

import oidc_provider_mock
import pytest
from playwright.sync_api import expect

from tests.browser.checks import check_page
from tests.browser.test_first_run import PASSWORD, follow, invite, make_platform, press, publish_january
from tests.reports.branding.test_look import image
from tests.support.installation import Installation, wait_for

pytestmark = pytest.mark.browser

ANN = oidc_provider_mock.User(sub="ann", claims={"email": "ann@north.example", "email_verified": True, "name": "Ann"})


def fill(page, button, fields):
    for label, text in fields.items():
        page.get_by_label(label).fill(text)
    press(page, button)


def brand(page):
    follow(page, "Portal")
    logo = {"name": "logo.png", "mimeType": "image/png", "buffer": image()}
    page.get_by_label("Logo").set_input_files(logo)
    look = {"Name of the portal": "Test Insights", "Colour": "#ffcc00", "Support": "help@press.example"}
    fill(page, "Save", look | {"privacy": "press.example/privacy"})
    check_page(page, "branded")  # With a colour that is too light for text as it is.


def add_university(page, issuer):
    page.goto("/admin/reports/trustedhost/add/")
    fill(page, "Save", {"Host": issuer.removeprefix("http://"), "Reason": "North University signs in there."})
    page.goto("/")
    follow(page, "Portal")
    follow(page, "Single sign-on")
    page.get_by_label("For the people of").select_option(label="North University (north)")
    page.get_by_label("OpenID Connect").check()
    fill(page, "Continue", {"E-mail domains": "north.example"})
    fill(page, "Save and approve", {"Issuer URL": issuer, "Client id": "portal", "Client secret": "hush"})
    check_page(page, "identity-provider")


def test_a_librarian_signs_in_through_their_university_and_invites_a_colleague(tmp_path, new_page):
    with (
        oidc_provider_mock.run_server_in_thread(user_claims=[ANN]) as university,
        Installation(tmp_path).start() as installation,
    ):
        issuer = f"http://localhost:{university.server_port}"
        publisher, librarian = new_page(installation), new_page(installation, elsewhere=issuer)
        publisher.goto(wait_for(lambda: re.search(r"http\S+/invitation/\S+", installation.output))[0])
        fill(publisher, "Create my account", {"E-mail address": "pat@press.example", "Password": PASSWORD})
        make_platform(publisher)
        publish_january(publisher)
        brand(publisher)
        add_university(publisher, issuer)

        librarian.goto(invite(publisher, "ann@north.example", "Librarian:", "North University (north)"))
        expect(librarian.get_by_role("banner")).to_contain_text("Test Insights")
        check_page(librarian, "invitation-with-sso")
        follow(librarian, "Sign in through North University")
        press(librarian, "ann")
        expect(librarian.get_by_role("heading", name="North University")).to_be_visible()

        librarian.locator("summary", has_text="Ann").click()
        press(librarian, "Sign out")
        follow(librarian, "Sign in through your organisation")
        fill(librarian, "Continue", {"e-mail address": "ann@north.example"})
        press(librarian, "ann")

        follow(librarian, "Your library")
        fill(librarian, "Invite", {"E-mail addresses": "Bo <bo@north.example>"})
        colleague = new_page(installation)
        colleague.goto(librarian.get_by_label("Link for bo@north.example", exact=True).input_value())
        colleague.get_by_text("Use a password instead").click()
        fill(colleague, "Create my account", {"Password": PASSWORD})
        expect(colleague.get_by_role("heading", name="North University")).to_be_visible()
        librarian.reload()
        follow(librarian, "Remove bo@north.example")
        check_page(librarian, "remove-colleague")

        follow(librarian, "Your library")
        follow(librarian, "IP ranges")
        librarian.get_by_role("textbox", name="IP ranges").fill("192.0.2.0/24\n198.51.100.7")
        press(librarian, "Propose")
        follow(publisher, "Overview")
        follow(publisher, "See the proposed changes of IP ranges")
        check_page(publisher, "range-proposals")
        follow(publisher, "Decide for North University")
        check_page(publisher, "range-proposal")
        press(publisher, "Approve")
        expect(publisher.get_by_role("row", name="198.51.100.7")).to_contain_text("Current")
        publisher.goto(publisher.url.partition("institutions/")[0] + "people/invite/contacts/")
        check_page(publisher, "invite-contacts")

        follow(librarian, "Summary")
        expect(librarian.get_by_role("heading", name="North University in 2025")).to_be_visible()
        librarian.evaluate("addEventListener('beforeprint', () => (window.printed = true))")
        press(librarian, "Print or save as PDF")
        librarian.wait_for_function("() => window.printed")
        assert len(re.findall(rb"/Type /Page\b", librarian.pdf())) == 1
