"""The manual's recipe for a single-page site, from its own text."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue

import pytest

from tests.ingest.counting.scenes import items
from tests.ingest.setup.test_manual import DOCS, samples
from tests.support.site import BROWSER, line

pytestmark = pytest.mark.browser
PAGE = "single-page-sites.md"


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


def test_beacons_are_counted(browser, publishers_server, site, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop in this thread.
    url, logged = publishers_server
    calls = re.findall(r"`(countUse\(.*?\))`", (DOCS / PAGE).read_text(encoding="utf-8"))
    calls.append(calls[1])  # A double click
    with browser.new_context(user_agent=BROWSER) as context:
        page = context.new_page()
        page.goto(f"{url}/article/a1")
        page.evaluate(";".join(calls))
        lines = [logged.get(timeout=60) for _ in range(len(calls) + 1)]
    assert sum('"POST /beacon' in each and " 204 " in each for each in lines) == 5

    site.set_up(rules=samples(PAGE, "toml")[0], institutions="customer_id,name,ip_ranges\nhere,Here,127.0.0.1")
    assert site.ingest(*lines)["dropped"] == {"no_rule": 1, "double_click": 1}
    assert site.usage("here") == items(2, 1, 1, 1, No_License=1, Searches_Platform=1)
