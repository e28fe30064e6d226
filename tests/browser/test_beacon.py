"""The manual's recipe for a single-page site, from its own text."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue

import pytest

from tests.ingest.setup.test_manual import DOCS, samples
from tests.support.installation import Installation
from tests.support.site import BROWSER, line

pytestmark = pytest.mark.browser
PAGE = "single-page-sites.md"
TOTALS = """
rows = list(Usage.objects.of(Month.objects.all(), None))
metrics = ("total_item_investigations", "total_item_requests", "no_license", "searches_platform")
print([sum(getattr(row, metric) for row in rows) for metric in metrics])
"""


@pytest.fixture
def publishers_server():
    """Answers as the manual's nginx configuration says, and logs in the combined format."""
    path, status = re.fullmatch(r"location = (\S+) \{ return (\d+); \}\n", samples(PAGE, "nginx")[0]).groups()
    logged = Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            is_beacon = self.path.partition("?")[0] == path
            self.send_response(int(status) if is_beacon else 200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            if not is_beacon:
                self.wfile.write(f"<link rel=icon href=data:,><script>{samples(PAGE, 'js')[0]}</script>".encode())

        do_POST = do_GET

        def log_request(self, code):
            request = {"status": code, "agent": self.headers["User-Agent"], "method": self.command}
            logged.put(line(self.path, ip=self.client_address[0], **request))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", logged
        server.shutdown()


def test_beacons_are_counted(browser, publishers_server, tmp_path):
    url, logged = publishers_server
    calls = re.findall(r"`(countUse\(.*?\))`", (DOCS / PAGE).read_text(encoding="utf-8"))
    calls.append(calls[1])  # A double click
    with browser.new_context(user_agent=BROWSER) as context:
        page = context.new_page()
        page.goto(f"{url}/article/a1")
        page.evaluate(";".join(calls))
        lines = [logged.get(timeout=60) for _ in range(len(calls) + 1)]
    assert sum('"POST /beacon' in each and " 204 " in each for each in lines) == 5

    site = Installation(tmp_path)
    site.run(
        "load",
        site.write("platform.toml", f'id = "spa"\nname = "S"\nprovider = "P"\n{samples(PAGE, "toml")[0]}'),
        site.write("items.csv", "id,name,data_type,doi\na1,Deltas,Dataset,10.5555/a1"),
    )
    summary = json.loads(site.run("ingest", "--json", site.write("access.log", "\n".join(lines))).stdout)
    assert summary["dropped"] == {"no_rule": 1, "double_click": 1}
    assert site.python(TOTALS) == "[2, 1, 1, 1]"
