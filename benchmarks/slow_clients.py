"""Whether clients that stall on, or abandon, large reports hold up anybody else."""

import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from urllib.parse import urlencode

import psutil
import requests

from benchmarks.bench import Bench
from benchmarks.serving import PEOPLE, harvest, sign_in
from tests.support.installation import Installation

CLIENTS, SECONDS = 32, 30
JANUARY = {"begin_date": "2025-01", "end_date": "2025-01"}


def slow_clients(bench: Bench) -> None:
    with bench.installation() as server:
        server.run("ingest", bench.workload() / "access.log")
        server.python(PEOPLE)
        server.start()
        while server.python("print(Job.objects.unfinished().count())") != "0":
            time.sleep(2)
        librarian = sign_in(server, "librarian")
        probes = {
            "a small harvest": lambda: harvest(server, "tr_j1", 400, **JANUARY),
            "a page": lambda: librarian.get(server.url),
            "/status": lambda: requests.get(f"{server.url}/sushi/r51/status"),
        }
        _slowest(probes, 1)
        (web,) = (child for child in server.server.children() if "web" in child.cmdline())
        for habit in ("hang up after a second", "stop reading"):
            with ExitStack() as sockets:
                for number in range(CLIENTS):
                    sockets.enter_context(_ask_for_the_world(server, number))
                slowest = _slowest(probes, 1)
                if habit.startswith("hang"):
                    sockets.close()
                slowest = _slowest(probes, SECONDS, slowest)
            figures = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in slowest.items())
            bench.show(f"{CLIENTS} clients {habit}: the slowest answers", figures, max(slowest.values()) < 2)
            bench.show("  The web server's CPU in the ten seconds after they left", f"{_cpu_within(web, 10):.1f} s")


def _ask_for_the_world(server: Installation, number: int) -> socket.socket:
    query = JANUARY | {"customer_id": "0" * 16, "api_key": f"benchmark-key-{number:06d}"}
    client = socket.create_connection(("127.0.0.1", server.port))
    client.sendall(f"GET /sushi/r51/reports/ir?{urlencode(query)} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
    return client


def _slowest(
    probes: dict[str, Callable[[], requests.Response]], seconds: float, so_far: dict[str, float] | None = None
) -> dict[str, float]:
    slowest, end = dict(so_far or {}), time.monotonic() + seconds
    while time.monotonic() < end:
        for name, probe in probes.items():
            start = time.perf_counter()
            response = probe()
            if not (response.ok and response.content):
                raise SystemExit(f"{name} gave {response.status_code}")
            slowest[name] = max(slowest.get(name, 0), time.perf_counter() - start)
        time.sleep(0.2)
    return slowest


def _cpu_within(process: psutil.Process, seconds: float) -> float:
    before = sum(process.cpu_times()[:2])
    time.sleep(seconds)
    return sum(process.cpu_times()[:2]) - before
