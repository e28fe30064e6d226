"""Reports and pages, on ten million lines in 24 months."""

import re
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from html import unescape
from pathlib import Path
from urllib.parse import parse_qsl, urljoin, urlsplit

import psutil
import requests

from benchmarks.bench import MILLION, Bench, run
from tests.support.installation import Installation

YEAR = {"begin_date": "2025-01", "end_date": "2025-12"}
PASSWORD = "only for this benchmark"
PEOPLE = f"""
User.objects.create_superuser("staff@bench.example", "{PASSWORD}")
publisher = User.objects.create_user("publisher@bench.example", "{PASSWORD}")
librarian = User.objects.create_user("librarian@bench.example", "{PASSWORD}")
Role.objects.create(user=publisher, kind="publisher", provider=Provider.objects.get())
Role.objects.create(user=librarian, kind="librarian", institution=Institution.objects.get(customer_id="c0"))
"""


@contextmanager
def _server(bench: Bench) -> Iterator[Installation]:
    with bench.installation(bench.two_years()) as installation:
        installation.python(PEOPLE)
        installation.start()
        while installation.python("print(Job.objects.unfinished().count())") != "0":
            time.sleep(2)
        yield installation


def harvest(server: Installation, report: str, customer: int = 0, **parameters: str) -> requests.Response:
    credentials = {"customer_id": f"c{customer}", "api_key": f"benchmark-key-{customer:06d}"}
    return requests.get(f"{server.url}/sushi/r51/reports/{report}", credentials | YEAR | parameters, stream=True)


def sign_in(server: Installation, role: str) -> requests.Session:
    session, url = requests.Session(), f"{server.url}/accounts/login/"
    token = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', session.get(url).text)[0]
    form = {"login": f"{role}@bench.example", "password": PASSWORD, "csrfmiddlewaretoken": token}
    if session.post(url, form, allow_redirects=False).status_code != 302:
        raise SystemExit(f"The {role} could not sign in.")
    return session


def usage_factor(bench: Bench) -> None:
    with bench.installation(bench.two_years()) as installation:
        cost = run(installation, "usage_factor", "--year", 2025)
    rows = [line.split("\t") for line in cost.output.splitlines() if "\tbench:j" in line]
    ranked = sum(row[1].isdigit() and row[8].isdigit() for row in rows)
    bench.show("UFJ1 for 2025", f"{cost.seconds:.1f} s, {ranked} journals ranked", cost.seconds < 5 and ranked == 200)


def title_report(bench: Bench) -> None:
    def once() -> float:
        start = time.perf_counter()
        titles = harvest(server, "tr_j1").json()["Report_Items"]
        return time.perf_counter() - start if len(titles) == 200 else float("inf")

    with _server(bench) as server:
        first, *later = (once() for _ in range(10))
    usual = statistics.median(later)
    bench.show(
        "The largest customer's TR_J1 for a year", f"{usual * 1e3:.0f} ms, the first {first * 1e3:.0f} ms", usual < 0.3
    )


def world_items(bench: Bench) -> None:
    with _server(bench) as server:
        (web,) = (child for child in server.server.children() if "web" in child.cmdline())
        start = time.perf_counter()
        response = harvest(server, "ir", customer_id="0" * 16, attributes_to_show="YOP|Access_Type")
        response.raise_for_status()
        size = sum(map(len, response.iter_content(1 << 20)))
        seconds, peak = time.perf_counter() - start, _peak_megabytes(web)
    figures = f"{size / MILLION:.0f} MB of JSON in {seconds:.0f} s; the web server peaked at {peak:.0f} MB"
    bench.show("The World's IR for a year", figures, peak < 500)


def _peak_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / MILLION


def pages(bench: Bench) -> None:
    """The first view of every kind of page that links lead to, for each role."""
    times = {}
    with _server(bench) as server:
        for role, start in (("librarian", "/"), ("publisher", "/"), ("staff", "/admin/")):
            times |= {
                f"{role} {page}": seconds for page, seconds in _crawl(sign_in(server, role), server.url, start, role)
            }
    slowest = sorted(times, key=times.__getitem__, reverse=True)
    figures = f"{len(times)} kinds, median {statistics.median(times.values()) * 1e3:.0f} ms"
    bench.show("Pages", f"{figures}, slowest {times[slowest[0]] * 1e3:.0f} ms", times[slowest[0]] < 0.5)
    for page in [page for number, page in enumerate(slowest) if number < 5 or times[page] >= 0.5]:
        bench.show(f"  {page}", f"{times[page] * 1e3:.0f} ms")


def _crawl(session: requests.Session, site: str, start: str, role: str) -> Iterator[tuple[str, float]]:
    waiting, shapes = [start], set()
    for page in waiting:
        began = time.perf_counter()
        with session.get(site + page, stream=True) as response:
            response.raise_for_status()
            if "html" not in response.headers["Content-Type"]:
                continue
            text = response.text
        yield page, time.perf_counter() - began
        for link in re.findall(r'<a [^>]*href="([^"#]+)', text):
            url = urlsplit(urljoin(response.url, unescape(link)))
            shape = (re.sub(r"\d+", "0", url.path), *sorted(dict(parse_qsl(url.query)))[:1])
            ours = url.netloc == urlsplit(site).netloc and url.path.startswith("/admin/") == (role == "staff")
            if ours and shape not in shapes and not re.search(r"download|logout|/sushi/.", url.path):
                shapes.add(shape)
                waiting.append(f"{url.path}?{url.query}".rstrip("?"))


def during_a_count(bench: Bench) -> None:
    def keep_harvesting(customer: int) -> list[bool]:
        results = []
        while count.poll() is None:
            response = harvest(server, "tr_j1", customer)
            results.append(response.ok and "Exceptions" not in response.json()["Report_Header"])
            time.sleep(1)
        return results

    with _server(bench) as server, ThreadPoolExecutor(20) as pool:
        count = server.spawn("ingest", bench.workload(10 * MILLION) / "access.log")
        harvests, sign_ins = pool.map(keep_harvesting, range(20)), []
        while count.poll() is None:
            start = time.perf_counter()
            sign_in(server, "librarian")
            sign_ins.append(time.perf_counter() - start)
            time.sleep(5)
        results = [result for each in harvests for result in each]
        failures = results.count(False) + server.output.count("locked") + bool(count.returncode)
    figures = f"{len(results)} harvests, {len(sign_ins)} sign-ins (slowest {max(sign_ins):.1f} s), {failures} errors"
    bench.show("20 harvesters during a count of ten million lines", figures, failures == 0)
