"""A publisher switches from another installation, and then harvests an AI service."""

import json

import pytest
import requests
from playwright.sync_api import expect

from tests.browser.checks import page_faults
from tests.support import press
from tests.support.installation import Installation
from tests.support.other_installation import HEAD, TABLES, other_installation  # noqa: F401

pytestmark = pytest.mark.browser

PREPARE = """
from django.core.management import call_command
from django.test import Client
call_command("load", "setup")
call_command("ingest", "march.jsonl")
TrustedHost.objects.create(host="127.0.0.1")
user = User.objects.create_user("publisher@example.org")
user.roles.create(kind="publisher", provider=Provider.objects.get())
client = Client()
client.force_login(user)
print(client.cookies["sessionid"].value)
"""


def test_the_whole_switch(tmp_path, new_page, other_installation):  # noqa: F811
    with Installation(tmp_path, migrated=False) as ours:
        ours.write("setup/platform.toml", HEAD)
        for kind, text in TABLES.items():
            ours.write(f"setup/{kind}.csv", text)
        # The old service has counted two requests in March.
        march = (press.event("request", minute, item="a1", month="03") for minute in range(3))
        ours.write("march.jsonl", "\n".join(map(json.dumps, march)))
        session = ours.python(PREPARE).splitlines()[-1]
        page, faults = new_page(ours.start()), []
        page.context.add_cookies([{"name": "sessionid", "value": session, "url": ours.url}])

        def follow(name, role="link"):
            page.get_by_role(role, name=name, exact=True).last.click()

        def fill(button, **fields):
            for name, value in fields.items():
                page.locator(f"[name={name}]").fill(value)
            follow(button, "button")

        def check(text):
            expect(page.get_by_role("main")).to_contain_text(text)
            faults.extend(page_faults(page))

        page.goto("/manage/1/switch/")
        fill("Save the dates", month="2025-03", told_counter_on="2025-01-10")
        follow("Harvest the old service")
        fill("Start the harvest", url=f"http://localhost:{other_installation.port}/sushi")
        check("must start with https")
        fill(
            "Start the harvest", url=f"{other_installation.url}/sushi/r51", first_month="2024-12", last_month="2025-03"
        )
        check("Available from imports: 2025-01 to 2025-03")
        follow("See the months")
        follow("See the differences")
        check("Total Item Requests")
        page.locator("td a").first.click()
        expect(page.get_by_role("main")).to_contain_text("River Studies")
        page.goto("/manage/1/switch/")
        fill("Save these settings", old_paths="https://old.example/counter/", old_names="TP")
        asked = {"customer_id": "north", "api_key": "key-of-north", "begin_date": "2025-01", "end_date": "2025-03"}
        report = requests.get(f"{ours.url}/counter/r51/reports/tr_j1", asked | {"platform": "TP"}, timeout=60).json()
        assert report["Report_Items"] and "Exceptions" not in report["Report_Header"]
        follow("Open the calendar")
        page.locator("#first").select_option("2025-03")
        follow("Publish", "button")
        page.goto("/manage/1/switch/")
        follow("Declare it complete", "button")
        expect(page.get_by_role("main")).to_contain_text("your own count from March 2025")
        check("fetched a report over the COUNTER API: 1 of 3")

        page.goto("/manage/1/other-platforms/")
        page.get_by_text("Harvest its reports each month").click()
        url = f"{other_installation.url}/sushi"
        fill("Register it", name="Answers", first_month="2025-01", url=url, api_key="key-of-press")
        check("What did not come")
        follow("Its settings")
        check("are late")
        follow("Other platforms")
        check("Harvested each month")
        follow("See use everywhere")
        check("River Studies")
        follow("River Studies")
        check("By platform")
    assert not faults
