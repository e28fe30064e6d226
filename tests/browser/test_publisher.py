"""A publisher takes the worked example from its logs to its reports, with a real server and worker."""

import hashlib
import json
import shlex
import shutil
import subprocess
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from ingest.intake.uploads import CHUNK_BYTES
from tests.browser.checks import check_page
from tests.support.example import expected_figures, reported_figures
from tests.support.installation import Installation
from tests.support.logs import odd_json_log
from tests.support.site import line

pytestmark = pytest.mark.browser

SIGN_IN = """
from django.test import Client
user = User.objects.create_user("pat@example.org", is_staff=True)
client = Client()
client.force_login(user)
print(client.cookies["sessionid"].value)
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector(".dropzone").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


@pytest.fixture(scope="module")
def example(shared, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("example")) as installation:
        installation.run("load", shared / "example")
        installation.cookie = {"name": "sessionid", "value": installation.python(SIGN_IN), "url": installation.url}
        yield installation.start()


@pytest.fixture
def page(example, new_page):
    page = new_page(example)
    page.context.add_cookies([example.cookie])
    return page


def row_of(page, name):
    return page.get_by_role("row").filter(has=page.get_by_role("link", name=name))


def test_uploaded_logs_give_every_figure_of_the_example(page, shared):
    page.goto("/manage/1/logs/")
    page.evaluate(DROP, ["access.log", (shared / "example/access.log").read_text()])
    page.get_by_label("From the source").focus()
    page.keyboard.press("Tab")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files([shared / "example/events.jsonl", shared / "example/README.md"])
    for name, state in (("access.log", "Counted"), ("events.jsonl", "Counted"), ("README.md", "Failed")):
        expect(row_of(page, name)).to_contain_text(state)
    expect(page.get_by_text("Received 3 of 3 files.")).to_be_visible()
    check_page(page, "logs-uploaded")

    page.get_by_role("link", name="access.log").click()
    page.get_by_text("Samples").first.click()
    check_page(page, "log-samples")

    page.get_by_role("link", name="Overview").click()
    check_page(page, "overview-concerns")
    page.get_by_role("link", name="See January 2025").click()
    expect(page.get_by_text("Counting.")).to_have_count(0)
    page.get_by_text("lost for good").click()
    check_page(page, "month-held")
    page.get_by_role("button", name="Publish", exact=True).click()
    expect(page.get_by_text("Published: January 2025.")).to_be_visible()

    def download(report, parameters):
        with page.expect_download() as started:
            address = f"/api/v1/reports/{report}/?{urlencode(parameters | {'format': 'tsv'})}"
            page.evaluate("address => Object.assign(document.createElement('a'), {href: address}).click()", address)
        return started.value.path().read_text(encoding="utf-8-sig")

    expected = expected_figures(shared / "example")
    assert reported_figures(expected, download) == expected


def test_a_large_upload_survives_a_lost_connection_and_a_reload(page, tmp_path):
    one = f"{line('/' + 'x' * 300, '15/Jun/2024:10:00:00')}\n".encode()
    path = tmp_path / "large.log"
    path.write_bytes(one * (2 * CHUNK_BYTES // len(one) + 5))
    offsets = []

    def unreliable(route):
        offsets.append(int(route.request.url.split("/")[-2]) // CHUNK_BYTES)
        if offsets == [0, 1]:
            route.abort()
        elif offsets == [0, 1, 1, 2]:
            route.fulfill(status=403)  # As after the session ended.
        else:
            route.continue_()

    page.route("**/logs/uploads/*/*/", unreliable)
    page.goto("/manage/1/logs/")
    page.get_by_label("From the source").fill("archive")
    page.get_by_label("Log files").set_input_files(path)
    expect(page.get_by_role("button", name="Try again")).to_be_visible()
    expect(page.get_by_text("Unfinished.")).to_be_visible()
    check_page(page, "logs-unfinished")
    page.reload()
    page.get_by_label("Log files").set_input_files(path)
    expect(row_of(page, "large.log")).to_contain_text("Counted")
    assert offsets == [0, 1, 1, 2, 2]
    [log] = page.request.get("/api/v1/uploads/?name=large.log").json()["results"]
    assert (log["source"], log["sha256"]) == ("archive", hashlib.sha256(path.read_bytes()).hexdigest())


def test_an_unknown_json_log_gets_from_upload_to_right_figures(page, tmp_path):
    (tmp_path / "app.log").write_text(odd_json_log("/doi/pdf/s1").replace("2025-01-15", "2024-03-15"))
    page.goto("/manage/1/logs/")
    page.get_by_label("From the source").fill("app")
    page.get_by_label("Preview each file first").check()
    page.get_by_label("Log files").set_input_files(tmp_path / "app.log")
    expect(page.get_by_text("It can be read once its time and URL are named")).to_be_visible()
    check_page(page, "logs-preview")
    assert not page.request.get("/api/v1/uploads/?name=app.log").json()["results"]
    page.get_by_role("button", name="Upload: app.log").click()
    expect(row_of(page, "app.log")).to_contain_text("Failed")
    page.get_by_role("link", name="app.log").click()
    page.get_by_role("link", name="say what its fields mean").click()

    expect(page.get_by_label("URL (url)")).to_have_value("req.target")
    page.get_by_label("Status (status)").fill("res.outcom")
    expect(page.locator("#result")).to_contain_text("The ignored field res.outcome looks like it")
    check_page(page, "log-fields")
    page.get_by_label("Status (status)").fill("res.outcome")
    expect(page.locator("#result .warning")).to_have_count(0)
    page.get_by_role("button", name="Save and read again").click()
    expect(page.locator(".stat", has_text="Counted").locator(".stat-value")).to_have_text("10")
    check_page(page, "log-reading")
    page.goto("/manage/1/calendar/2024-03/")
    expect(page.get_by_role("row", name="Total_Item_Requests").get_by_role("cell").first).to_have_text("10")


def test_logs_are_uploaded_without_javascript(example, browser, tmp_path):
    (tmp_path / "plain.log").write_text(line("/style.css", "16/Jun/2024:10:00:00"))
    with browser.new_context(base_url=example.url, java_script_enabled=False) as context:
        context.add_cookies([example.cookie])
        page = context.new_page()
        page.goto("/manage/1/logs/")
        page.get_by_label("Log files").set_input_files(tmp_path / "plain.log")
        page.get_by_role("button", name="Upload").click()
        expect(row_of(page, "plain.log")).to_be_visible()


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_curl_line_of_a_new_token_works_as_shown(page, tmp_path):
    page.goto("/manage/1/sources/")
    page.get_by_label("Name", exact=True).fill("cdn")
    page.get_by_role("button", name="Add the source").click()
    page.get_by_label("Name", exact=True).fill("Nightly")
    page.get_by_role("button", name="Make a token").click()
    check_page(page, "source-token")
    (tmp_path / "access.log.gz").write_text(line("/style.css", "17/Jun/2024:10:00:00"))
    command = shlex.split(page.get_by_label("Command", exact=True).input_value())
    answer = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
    assert (answer["source"], answer["name"]) == ("cdn", "access.log.gz")


def test_the_api_reference_works_under_the_policy(page):
    page.goto("/api/v1/")
    page.get_by_text("List your platforms").click()
    check_page(page, "api-reference")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"count": 1')


@pytest.mark.parametrize(
    "address",
    [
        "",
        "reports/platform/1/change/",
        "reports/notification/add/",
        "reports/role/add/",
        "ingest/agentpattern/?o=1",
        "ingest/agentpattern/recount/",
        "ingest/agentpattern/upload/",
        "ingest/agentpattern/1/delete/",
        "reports/title/1/change/",
        "auditlog/logentry/",
    ],
)
def test_the_admin_is_accessible(page, address):
    assert page.goto(f"/admin/{address}").ok
    check_page(page)
