"""Counts that could take far too much: after a new entry, of many small logs, of gaps, of a large book."""

import datetime as dt
import itertools
import json
import random
import shutil
import statistics
import sys
from pathlib import Path

from benchmarks.bench import MILLION, Bench, measure, run, watch_disk
from benchmarks.workload import BROWSERS, INSTITUTIONS, PLATFORM, write_table
from tests.support.installation import Installation

ROUNDS = 3
_REVISIONS = "print(sum(Day.objects.values_list('revision', flat=True)))"
_NEW_ENTRIES = {
    "article": ("items", "id title_id name data_type doi", ("new", "j0", "New", "Article", "10.5555/new")),
    "title": ("titles", "id name data_type", ("new", "New", "Journal")),
    "institution": ("institutions", "customer_id name ip_ranges", ("new", "New", "203.0.113.0/24")),
}
_ZONE_CHANGE = """
import pathlib, time
from ingest.setup.loading import Load
from ingest.setup.records import SetupFile
start = time.perf_counter()
assert Load([SetupFile(pathlib.Path({path!r}), "platform.toml", "platform")]).run().changes_something
print(time.perf_counter() - start)
"""


def new_entries(bench: Bench) -> None:
    def load(table: Path, start_from: Path | None) -> tuple[float, int]:
        with bench.installation(start_from) as installation:
            before = int(installation.python(_REVISIONS))
            return run(installation, "load", table).cpu, int(installation.python(_REVISIONS)) - before

    for what, (kind, header, row) in _NEW_ENTRIES.items():
        write_table(table := bench.scratch / f"{kind}.csv", header, [row])
        empty, full = ([load(table, data) for _ in range(ROUNDS)] for data in (None, bench.two_years()))
        ratio = statistics.median(cpu for cpu, _ in full) / statistics.median(cpu for cpu, _ in empty)
        days = max(days for _, days in full)
        figures = f"{days} days counted again, {ratio:.2f} times the CPU of that load with no logs"
        bench.show(f"A new {what} on 24 months", figures, not days and ratio <= 3)


def minute_batches(bench: Bench) -> None:
    """Twenty events a minute. The first count of the cut logs does what their arrival would have done bit by bit."""
    rng, start, log = random.Random(1), dt.datetime(2025, 1, 1), bench.scratch / "events.jsonl"
    with log.open("w") as out:
        for second in range(0, min(31 * bench.lines // MILLION, 31) * 86_400, 3):
            action, reader = rng.choice(("request", "investigation")), rng.randrange(20_000)
            event = {"time": f"{start + dt.timedelta(seconds=second)}Z", "action": action, "user_id": f"u{reader}"}
            event |= {"item": f"j{rng.randrange(200)}a{rng.randrange(250)}", "customer_id": f"c{reader % INSTITUTIONS}"}
            print(json.dumps(event), file=out)
    with bench.installation() as installation:
        run(installation, "ingest", log)
        one = run(installation, "recount", "2025-01")
        logs = int(measure(sys.executable, "-m", "benchmarks.minute_logs", environment=installation.environment).output)
        first, many = (run(installation, "recount", "2025-01") for _ in range(2))
        if "Restated" in first.output + many.output:
            raise SystemExit("The same events gave other figures as many logs.")
        settings = installation.write("platform.toml", PLATFORM.replace('"UTC"', '"Asia/Tokyo"'))
        seconds = float(installation.python(_ZONE_CHANGE.format(path=str(settings))))
    figures = f"{many.cpu / one.cpu:.1f} times the CPU of one file ({many.cpu:.1f} s), {many.megabytes:,.0f} MB"
    bench.show(f"A month of {logs:,} logs, counted again", figures, many.cpu <= 3 * one.cpu and many.megabytes < 1_074)
    bench.show("Their first count, all at once", f"{first.cpu:.0f} s of CPU, {first.megabytes:,.0f} MB")
    bench.show("The transaction that changes their time zone", f"{seconds:.1f} s", seconds < 5)
    log.unlink()


def days_with_gaps(bench: Bench) -> None:
    log, costs = bench.scratch / "gaps.log", {}
    for days in (225, 900, 4_000):
        dates = (dt.date(2025, 1, 1) - dt.timedelta(days=2 * n) for n in range(days))
        log.write_text("".join(_line("10.0.0.1", dt.datetime.combine(d, dt.time(12)), "/item/j0a0") for d in dates))
        costs[days] = bench.ingest(log, published=False).cpu
    linear = all(costs[b] / costs[a] <= 1.25 * b / a for a, b in itertools.pairwise(costs))
    bench.show("Days with a gap after each", ", ".join(f"{n:,} in {s:.1f} s of CPU" for n, s in costs.items()), linear)


def large_book(bench: Bench, size: int = 5_000) -> None:
    """Each reader first looks at one chapter. They come from every institution, all through a month."""
    folder = bench.scratch / "book"
    folder.mkdir()
    write_table(folder / "titles.csv", "id name data_type", [("large", "Large", "Book")])
    chapters = ((f"s{n}", "large", f"Segment {n}", "Book_Segment") for n in range(size))
    write_table(folder / "items.csv", "id title_id name data_type", chapters)
    with (log := bench.scratch / "book.log").open("w") as out:
        for n in range(size):
            time = dt.datetime(2025, 1, 1 + n * 31 // size, n % 24)
            address = f"10.{n % INSTITUTIONS // 16}.{n % INSTITUTIONS % 16 * 16}.{1 + n // INSTITUTIONS}"
            out.writelines(_line(address, time, path) for path in (f"/item/s{n}", "/book/large/pdf"))
    with bench.installation() as installation:
        run(installation, "load", folder)
        with watch_disk(installation.data / "scratch") as scratch:
            cost = run(installation, "ingest", log)
        _check_requests(installation, size * size)
    figures = f"{scratch.megabytes:,.0f} MB of scratch disk, {cost.cpu:.0f} s of CPU, {cost.megabytes:,.0f} MB"
    bench.show(f"{size:,} downloads of a book with {size:,} segments", figures, scratch.megabytes < 1_000)
    shutil.rmtree(folder)


def _check_requests(installation: Installation, expected: int) -> None:
    report = installation.run("report", "PR_P1", "--begin-date=2025-01", "--end-date=2025-01").stdout
    if f"Total_Item_Requests\t{expected}\t" not in report:
        raise SystemExit(f"There should be {expected:,} requests:\n{report}")


def _line(address: str, time: dt.datetime, path: str) -> str:
    return f'{address} - - [{time:%d/%b/%Y:%H:%M:%S} +0000] "GET {path} HTTP/1.1" 200 18342 "-" "{BROWSERS[0]}"\n'
