"""Chromium, and one running demo that all browser tests share. A test leaves the demo's figures as it found them."""

import json
import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.checks import watch
from tests.support.installation import Installation

# Signs the demo's people in without the form, whose password check is slow on purpose.
DESCRIBE = """
import json
from django.test import Client

def session(user):
    client = Client()
    client.force_login(user)
    return client.cookies["sessionid"].value

roles = {kind: Role.objects.filter(kind=kind).earliest("pk") for kind in Role.Kind.values}
users = {kind: role.user for kind, role in roles.items()} | {"staff": User.objects.filter(is_staff=True).earliest("pk")}
print(json.dumps({
    "platform": Platform.objects.earliest("pk").pk,
    "audiences": {kind: role.institution_id or "world" for kind, role in roles.items()},
    "sessions": {name: session(user) for name, user in users.items()},
}))
"""


class Demo(Installation):
    def open(self):
        self.start("--demo")
        facts = json.loads(self.python(DESCRIBE))
        self.platform, self.audiences, self.sessions = facts["platform"], facts["audiences"], facts["sessions"]

    def manage(self, route=""):
        return f"/manage/{self.platform}/{route}"

    def usage(self, role="librarian", route=""):
        """The address of a page about the role's institution, or for the publisher about The World."""
        return f"/usage/{self.platform}/{self.audiences[role]}/{route}"


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """DEMO_DATA may name the data folder of a demo that is built already, to start from a copy of it."""
    folder = tmp_path_factory.mktemp("demo")
    if built := os.environ.get("DEMO_DATA"):
        shutil.copytree(built, folder / "data")
    with Demo(folder) as installation:
        installation.open()
        yield installation


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        # The first takes half the CPU. With none on PATH, Playwright uses the one from `playwright install chromium`.
        names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
        path = next(filter(None, map(shutil.which, names)), None)
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser):
    """`new_page(installation)` is a stranger's window. The test fails on any fault that `watch` sees in it."""
    opened = []

    def open_window(installation, elsewhere=None):
        """`elsewhere` is the origin of another server of the test, whose pages may load nothing."""
        context = browser.new_context(base_url=installation.url, viewport={"width": 1280, "height": 900})
        context.set_default_timeout(60_000)
        if elsewhere:
            context.route(lambda url: not url.startswith((installation.url, elsewhere)), lambda route: route.abort())
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        opened.append((context, watch(page, installation.url, elsewhere)))
        return page

    yield open_window
    for context, _ in opened:
        context.close()
    assert not [fault for _, faults in opened for fault in faults]


@pytest.fixture
def signed_in(demo, new_page):
    """`signed_in("librarian")` is a window on the demo. It takes any kind of role, or staff."""

    def open_window(role):
        page = new_page(demo)
        page.context.add_cookies([{"name": "sessionid", "value": demo.sessions[role], "url": demo.url}])
        return page

    return open_window
