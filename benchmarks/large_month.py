"""A month of very many lines, on PostgreSQL, Redis and S3, with two workers."""

import os
import subprocess
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb
import psutil
import requests

from benchmarks.bench import MILLION, Bench, Watch, folder_megabytes, run, watch_disk
from tests.operations.setups import on_services, query, upload_token
from tests.support.installation import Installation
from tests.support.services import S3, PostgreSQL, Redis

WORKERS = 2
_UNFINISHED = "SELECT count(*) FROM reports_job WHERE state IN ('waiting', 'running') AND kind <> 'find-spikes'"


def on_three_services(bench: Bench) -> None:
    """Timed from the first upload of a day's compressed log to the published month."""
    copies = bench.month_lines // MILLION
    logs = list(_daily_logs(bench, copies))
    with ExitStack() as stack:
        servers = [stack.enter_context(server()) for server in (PostgreSQL, Redis, S3)]
        threads = max((os.cpu_count() or 1) // WORKERS, 1)
        installation = stack.enter_context(on_services(bench.scratch / "services", servers, COUNT_THREADS=threads))
        run(installation, "load", bench.workload())
        headers = {"Authorization": f"Bearer {upload_token(installation)}"}
        installation.start()  # With one worker that counts.
        for _ in range(WORKERS - 1):
            installation.spawn("worker")
        memory = stack.enter_context(Watch(lambda: _resident_megabytes(installation)))
        scratch = stack.enter_context(watch_disk(installation.data / "scratch"))
        start = time.perf_counter()
        for log in logs:
            with log.open("rb") as file:
                requests.put(f"{installation.url}/api/v1/uploads/{log.name}", file, headers=headers).raise_for_status()
        while not query(installation, _PUBLISHED):
            if query(installation, _UNFINISHED) == [(0,)] and not query(installation, _PUBLISHED):
                errors = query(installation, "SELECT kind, error FROM reports_job WHERE state = 'failed'")
                raise SystemExit(f"Nothing is left to do, and the month is not published: {errors}")
            time.sleep(1)
        seconds = time.perf_counter() - start
        cpu = _cpu_seconds(installation.processes), _cpu_seconds([server.process for server in servers])
        [(lines, rows, database)] = query(installation, _SIZES)
        stored = folder_megabytes(servers[2].folder)
    what = f"{lines:,} lines on PostgreSQL, Redis and S3"
    bench.show(what, f"{seconds:,.0f} s, {memory.megabytes:,.0f} MB in all of our processes", lines == copies * MILLION)
    bench.show("CPU", f"{cpu[0]:,.0f} s in our processes, and {cpu[1]:,.0f} s in the three servers")
    sizes = {
        "the compressed logs": sum(log.stat().st_size for log in logs) / MILLION,
        "S3, with them": stored,
        f"the database, with {rows:,} rows of usage": database / MILLION,
        "scratch at most": scratch.megabytes,
    }
    bench.show("Disk", "; ".join(f"{name} {size:,.0f} MB" for name, size in sizes.items()))


_PUBLISHED = "SELECT 1 FROM reports_month WHERE state = 'published'"
_SIZES = """SELECT (SELECT sum(lines)::bigint FROM ingest_day), (SELECT count(*) FROM reports_usage),
    pg_database_size(current_database())"""


def _daily_logs(bench: Bench, copies: int) -> Iterator[Path]:
    """Copies of the million lines. Each has other readers, on other days, at other institutions, reading other items.

    They are written straight to compressed files, so the text never lies on the disk.
    """
    folder = bench.kept / f"daily-{copies}"
    if not folder.exists():
        (draft := bench.kept / "daily-draft").mkdir(exist_ok=True)
        with duckdb.connect() as db:
            db.execute(_SPLIT, [str(bench.workload() / "access.log")])
            for day in range(31):
                path = str(draft / f"2025-01-{day + 1:02}.log.gz").replace("'", "''")
                db.execute(f"COPY ({_COPIES.format(day=day, copies=copies)}) TO '{path}' ({_PLAIN}, COMPRESSION gzip)")
        draft.rename(folder)
    yield from sorted(folder.iterdir())


_PLAIN = "FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\x01'"
_SPLIT = r"""CREATE TABLE lines AS SELECT unnest(regexp_extract(
        text, '^(\d+)\.(\d+)\.(\d+)\.(\d+) - - \[(\d\d)(.*?"GET (?:/item/[jb]|/))(\d*)(.*)$',
        ['a', 'b', 'c', 'd', 'day', 'before', 'title', 'after']))
    FROM read_csv(?, columns = {'text': 'VARCHAR'}, header = false, auto_detect = false, delim = '|', quote = '')"""
_COPIES = """SELECT concat(
        a, '.', if(a = '10', (b::INT + copy) % 31, b::INT), '.', c, '.', 1 + (d::INT + 37 * copy) % 254,
        ' - - [', lpad(({day} + 1)::VARCHAR, 2, '0'), before,
        TRY_CAST(title AS INT) // 200 * 200 + (TRY_CAST(title AS INT) + copy) % 200, after)
    FROM lines JOIN (SELECT range AS copy FROM range({copies})) ON day::INT - 1 = ({day} + copy) % 31"""


def _resident_megabytes(installation: Installation) -> float:
    total = 0
    for process in installation.processes:
        with suppress(psutil.Error):
            total += sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    return total / MILLION


def _cpu_seconds(processes: Iterable[subprocess.Popen[bytes]]) -> float:
    """With their children, running or ended."""
    total = 0.0
    for top in (psutil.Process(process.pid) for process in processes):
        for each in (top, *top.children(recursive=True)):
            with suppress(psutil.Error):
                total += sum(each.cpu_times()[:4])
    return total
