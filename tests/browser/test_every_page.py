"""Follows the links that each role sees, and checks one page of every kind, full and empty."""

import re
from collections import deque
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.urls import Resolver404, resolve
from lxml import html

from tests.browser.checks import page_faults
from tests.routes.test_walk import ROUTES
from tests.support.installation import Installation

pytestmark = pytest.mark.browser

LINKS = "//a[not(@download)]/@href | //form[not(@method='post')]//*[not(@name)]/@formaction"
# The tests of the admin and of /api/v1/ check their pages.
ELSEWHERE = ("/admin/", "/api/")
UNLINKED = (
    "/accounts/inactive/", "/accounts/logout/", "/accounts/password/reset/sent/", "/accounts/password/reset/done/",
    "/accounts/password/reset/1-wrong/", "/accounts/invitation/wrong/", "/accounts/sso/", "/accounts/sso/connect/",
)  # fmt: skip
# Only a form leads to these, and the journeys beside this file check them or the template that they share.
IN_JOURNEYS = {
    "identity-provider", "invite-contacts", "remove-colleague", "range-proposals", "range-proposal",
    "explanation", "export", "public-export", "setup-upload", "setup-first-upload", "mfa_index", "mfa_authenticate",
    "mfa_reauthenticate", "mfa_deactivate_totp", "mfa_generate_recovery_codes", "mfa_view_recovery_codes",
    "harvest-run", "other-platform-harvest-run", "restatement", "setup-mapping",
}  # fmt: skip
NO_PAGE = re.compile(
    r"api:.*|sushi-(?!page).*|.*download.*|.*export-file|findings-table|month-preview|job-progress|health|metrics"
    r"|brand-.*|sso-(start|finish|metadata)|admin-sign-in|account_set_password|embed-.*"
)
EMPTY_PLATFORM = """
from django.test import Client
provider = Provider.objects.create(name="Empty Press")
provider.platforms.create(key="empty", name="Empty Platform")
user = User.objects.create_superuser("staff@example.org", "lanterns over the weir")
user.roles.create(kind="librarian", institution=provider.institutions.create(customer_id="c", name="Empty College"))
client = Client()
client.force_login(user)
print(client.cookies["sessionid"].value)
"""


def kind(url):
    try:
        return resolve(urlsplit(url).path).url_name
    except Resolver404:
        return url


def leads_to_a_page(url):
    parts = urlsplit(url)
    return not parts.path.startswith(ELSEWHERE) and not {"download", "format"} & parse_qs(parts.query, True).keys()


class Crawler:
    def __init__(self, name):
        self.name, self.seen, self.faults = name, set(), []

    def crawl(self, page):
        """One page shows each role other links, so each follows its own, though a kind of page is checked once."""
        waiting, followed = deque(["/"]), set()
        while waiting:
            if kind(url := waiting.popleft()) not in followed:
                followed.add(kind(url))
                waiting += self.visit(page, url)

    def visit(self, page, url):
        """Checks the page, and returns its links."""
        answer = page.request.get(url)
        if not answer.ok:
            self.faults.append(f"{url} gave {answer.status}")
        if not answer.ok or "text/html" not in answer.headers["content-type"]:
            self.seen.add(kind(url))
            return []
        if kind(answer.url) not in self.seen:
            page.goto(url)
            self.check(page)
        self.seen.add(kind(url))
        links = (urljoin(answer.url, each) for each in html.fromstring(answer.text()).xpath(LINKS))
        return [each for each in links if each.startswith(urljoin(answer.url, "/")) and leads_to_a_page(each)]

    def check(self, page):
        if kind(page.url) not in self.seen:
            self.faults += page_faults(page, f"{self.name}-{kind(page.url)}")
            self.seen.add(kind(page.url))


def test_every_page_of_the_demo(signed_in, demo, new_page):
    crawler = Crawler("full")
    for role in ("librarian", "manager", "partner", "analyst", "publisher", "staff"):
        crawler.crawl(page := signed_in(role))
    crawler.crawl(new_page(demo))
    for url in (*UNLINKED, f"/platforms/{demo.platform}/usage/search/?q=the"):
        page.goto(url)
        crawler.check(page)
    assert not crawler.faults, "\n".join(crawler.faults)
    pages = {route.name for route in ROUTES if route.method == "get" and not NO_PAGE.fullmatch(route.name)}
    assert pages - crawler.seen - IN_JOURNEYS == set()


def test_every_page_of_an_empty_platform(tmp_path, new_page):
    crawler = Crawler("empty")
    with Installation(tmp_path) as installation:
        cookie = {"name": "sessionid", "value": installation.python(EMPTY_PLATFORM), "url": installation.url}
        page = new_page(installation.start())
        page.context.add_cookies([cookie])
        crawler.crawl(page)
    assert not crawler.faults, "\n".join(crawler.faults)
    assert {"dashboard", "sushi-page", "logs", "invitations"} <= crawler.seen


def test_the_checks_see_a_bad_page(browser):
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content("<html lang='en'><title>Bad</title><input><p style='width: 500px; color: #ddd'>Faint</p>")
        faults = " ".join(page_faults(page))
    assert "must have labels" in faults and "contrast" in faults and "too wide" in faults
