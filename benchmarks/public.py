"""An item's public figures among a million, a flood of calls for them, and the table of 5,000 accounts."""

import asyncio
import multiprocessing
import random
import statistics
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.queues import Queue

import requests

from benchmarks.bench import Bench
from benchmarks.serving import PEOPLE, harvest, sign_in
from tests.support.installation import Installation

FLOOD_SECONDS = 10
# Usage is written as rows, since counting 36 months of a million items would take an hour.
START = """
import datetime as dt
from django.db import connection, transaction
from django.utils import timezone
from reports.core.periods import add_months
from reports.counter.vocabulary import METRICS

provider = Provider.objects.create(name="Bench Press")
platform = provider.platforms.create(key="bench", name="Bench", host_types=["eJournal"], public_usage=True)
Institution.objects.bulk_create(
    Institution(provider=provider, customer_id=f"c{n}", name=f"University {n}", account_owner=f"Region {n % 9}",
                renewal_date=dt.date.today() + dt.timedelta(days=n % 365))
    for n in range(INSTITUTIONS)
)
Credential.objects.issue(Institution.objects.get(customer_id="c0"), api_key="benchmark-key-000000")
Title.objects.bulk_create(Title(platform=platform, key=f"j{n}", name=f"J {n}", data_type="Journal") for n in range(200))

def insert(model, source, constants, **expressions):
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    fixed = {f.column: f.get_db_prep_save(constants.get(f.attname, f.get_default()), connection) for f in fields}
    values = ", ".join(expressions.get(column, "%s") for column in fixed)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {model._meta.db_table} ({', '.join(fixed)}) SELECT {values} FROM {source}",
                       [value for column, value in fixed.items() if column not in expressions])

def numbers(count):
    return f"(WITH RECURSIVE up(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM up WHERE n < {count - 1}) SELECT n FROM up)"

def usage(version, level, source, **expressions):
    constants = {metric.lower(): 2 for metric in METRICS if "_Item_" in metric} | {
        "version_id": version.pk, "level": level, "release": "both", "access_method": "Regular", "yop": 2020,
        "data_type": "Journal", "item_type": "Article", "access_type": "Controlled", "r5_access_type": "Controlled",
    }
    insert(Usage, source, constants, **expressions)

def months(count):
    for number in range(count):
        start = add_months(dt.date(2025, 12, 1), number + 1 - count)
        month = platform.months.create(start=start, state="published", published_at=timezone.now())
        month.version = Version.objects.create(month=month)
        month.save()
        yield number, month.version
"""
# Each month a tenth of the items are read in one country, and every thousandth item in twenty.
ITEMS = """
insert(Item, numbers(ITEMS), {"platform_id": platform.pk, "data_type": "Article"}, key="'a' || n", name="'On ' || n",
       doi="'10.5555/Bench.' || n", title_id="n %% 200 + 1", funders="'Fund ' || (n %% 5000)",
       authors="'A' || (n %% 99991) || ' One|B' || (n %% 77773) || ' Two'")
CODES = "'" + "".join("US GB DE FR CN IN JP BR CA AU IT ES NL SE KR MX ZA NG PL TR".split()) + "'"
for number, version in months(36):
    wanted = f"(id / 200 %% 10 = {number % 10} AND n = id %% 20) OR id %% 1000 = 1"
    source = f"reports_item JOIN {numbers(20)} ON {wanted} ORDER BY title_id, id"
    usage(version, "item", source, item_id="id", title_id="title_id", country=f"substr({CODES}, 2 * n + 1, 2)")
    usage(version, "title", "reports_title", title_id="id")
    usage(version, "summary", numbers(1))
    usage(version, "item", "reports_item WHERE id <= 2000", item_id="id", title_id="title_id", audience_id="1")
"""
ACCOUNTS = """
for number, version in months(24):
    source = f"reports_institution JOIN {numbers(6)} ORDER BY id"
    usage(version, "summary", source, audience_id="id", total_item_requests="abs(random() %% 99)", no_license="n")
    usage(version, "summary", numbers(1), no_license="1")
"""


@contextmanager
def _server(bench: Bench, rows: str, **sizes: int) -> Iterator[Installation]:
    with Installation(bench.scratch / "-".join(map(str, sizes.values()))) as server:
        server.python("\n".join([*(f"{name} = {size}" for name, size in sizes.items()), START, rows, PEOPLE]))
        yield server.start()


def _milliseconds(call: Callable[[], requests.Response]) -> float:
    start = time.perf_counter()
    response = call()
    if not (response.ok and response.content):
        raise SystemExit(f"{response.url} gave {response.status_code}")
    return (time.perf_counter() - start) * 1e3


def public_figures(bench: Bench) -> None:
    def figures(number: int) -> requests.Response:
        return requests.get(f"{server.url}/p/bench/usage/10.5555/bench.{number}")

    def harvests(seconds: float) -> list[float]:
        times, end = [], time.monotonic() + seconds
        while time.monotonic() < end:
            times.append(_milliseconds(lambda: harvest(server, "tr_j1")))
            time.sleep(0.3)
        return times

    with _server(bench, ITEMS, ITEMS=bench.lines, INSTITUTIONS=1) as server:
        if figures(0).json()["totals"]["Total_Item_Requests"] != 36 * 20 * 2:
            raise SystemExit("The first item's figures are wrong.")
        for kind, step in (("An item's JSON", 1), ("That of one read in 20 countries each month", 1000)):
            times = sorted(_milliseconds(lambda: figures(random.randrange(0, bench.lines, step))) for _ in range(100))  # noqa: B023
            usual = f"median {times[50]:.0f} ms, 95 in 100 within {times[94]:.0f} ms"
            bench.show(f"{kind}, among {bench.lines:,}", usual, times[94] < 30)
        publisher = sign_in(server, "publisher")
        for page in ("p/bench/usage/j7", "platforms/1/", "manage/1/funders/", "manage/1/authors/"):
            first, second = (_milliseconds(lambda: publisher.get(f"{server.url}/{page}")) for _ in range(2))  # noqa: B023
            bench.show(f"  /{page}", f"{first:,.0f} ms, then {second:,.0f} ms")
        quiet = statistics.median(harvests(3))
        for clients in (50, 400):
            results: Queue[Counter[str]] = multiprocessing.Queue()
            flood = multiprocessing.Process(target=_flood, args=(server.port, bench.lines, clients, results))
            flood.start()
            busy, answers = harvests(FLOOD_SECONDS), results.get()
            flood.join()
            usual = f"median {statistics.median(busy):.0f} ms, slowest {max(busy):.0f} ms, against {quiet:.0f} ms"
            met = statistics.median(busy) < 1.5 * quiet + 50
            bench.show(f"A TR_J1 while {clients} clients call without a pause", f"{usual}; {dict(answers)}", met)


def _flood(port: int, items: int, clients: int, results: "Queue[Counter[str]]") -> None:
    answers: Counter[str] = Counter()
    end = time.monotonic() + FLOOD_SECONDS

    async def client() -> None:
        while time.monotonic() < end:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(f"GET /p/bench/usage/a{random.randrange(items)} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            answers[(await reader.read())[9:12].decode()] += 1
            writer.close()

    async def all_clients() -> None:
        await asyncio.gather(*(client() for _ in range(clients)))

    try:
        asyncio.run(all_clients())
    finally:
        results.put(answers)


def accounts(bench: Bench) -> None:
    with _server(bench, ACCOUNTS, INSTITUTIONS=5000) as server:
        publisher = sign_in(server, "publisher")
        for query in ("", "?renews=next-quarter", "?renews=next-quarter&sort=change", "?count=unique", "?format=xlsx"):
            took = _milliseconds(lambda: publisher.get(f"{server.url}/manage/1/accounts/{query}"))  # noqa: B023
            bench.show(f"5,000 accounts {query}", f"{took:,.0f} ms", took < 500 if "renews" in query else None)
