"""What a small change costs: one late event, and logs that come by the hour."""

import itertools
import resource
import statistics
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.bench import MILLION, Bench, run
from tests.operations.setups import query, upload, upload_token, wait_until_counted
from tests.support.installation import Installation

ROUNDS = 5
_LATE = '10.0.0.{} - - [15/Jan/2025:12:00:00 +0000] "GET /item/j{}a7/pdf HTTP/1.1" 200 9 "-" "Firefox/128"\n'
# Hours of the month. The very first also starts the worker up, and the very last also publishes the month.
_FIRST, _LAST = range(1, 4), range(740, 743)
_LAST_DAY = 720
_UNFINISHED = "SELECT 1 FROM reports_job WHERE queue = 'count' AND finished_at IS NULL"


def _bytes(folder: Path) -> int:
    total = 0
    for path in folder.rglob("*"):
        with suppress(FileNotFoundError):
            total += path.stat().st_size if path.is_file() else 0
    return total


def _cpu_seconds(installation: Installation, *arguments: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(installation, *arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def late_event(bench: Bench) -> None:
    log, day, late = bench.workload(bench.lines) / "access.log", bench.scratch / "day.log", bench.scratch / "late.log"
    with log.open() as lines, day.open("w") as file:
        file.writelines(line for line in lines if "[15/Jan/" in line)
    with bench.installation() as month, bench.installation() as alone:
        run(month, "ingest", log)
        run(alone, "ingest", day)
        run(alone, "publish", "2025-01")
        seconds, grown = [], []
        for number in range(1, ROUNDS + 1):
            late.write_text(_LATE.format(number, number))
            before = _bytes(month.data)
            seconds.append([_cpu_seconds(each, "ingest", late) for each in (month, alone)])
            grown.append((_bytes(month.data) - before) / MILLION)
        if query(month, "SELECT count(*) FROM reports_restatement") != [(ROUNDS,)]:
            raise SystemExit("The late events did not restate the month.")
    on_month, on_day = map(statistics.median, zip(*seconds, strict=True))
    what = f"One late event on a published month of {bench.lines:,} lines"
    bench.show(what, f"{max(grown):.2f} MB stored at most", max(grown) <= 3)
    figures = f"{on_month / on_day:.2f} times the CPU on its day alone ({on_month:.2f} s against {on_day:.2f} s)"
    bench.show(what, figures, on_month / on_day <= 1.5)


def hourly_logs(bench: Bench) -> None:
    log, hour_file = bench.workload(bench.lines) / "access.log", bench.scratch / "hour.log"
    with bench.installation() as installation:
        empty = _bytes(installation.data)
        run(installation, "ingest", log)
        one_file = _bytes(installation.data) - empty
    with bench.installation() as installation, log.open() as lines:
        token = upload_token(installation)
        installation.start()
        seconds, most = {}, 0
        for number, (_, of_hour) in enumerate(itertools.groupby(lines, lambda line: line.split("[")[1][:14])):
            with hour_file.open("a") as file:
                file.writelines(of_hour)
            hurried = bench.hurry and _FIRST.stop <= number < _LAST.start - 1
            if hurried and number < _LAST_DAY - 1:
                continue
            before = _server_seconds(installation.server)
            upload(installation, token, hour_file)
            hour_file.unlink()
            while not hurried and query(installation, _UNFINISHED):
                most = max(most, _bytes(installation.data) - empty)
                time.sleep(0.5)
            seconds[number] = _server_seconds(installation.server) - before
        wait_until_counted(installation)
        most = max(most, _bytes(installation.data) - empty)
        if query(installation, "SELECT state FROM reports_month") != [("published",)]:
            raise SystemExit("The hourly logs did not publish their month.")
    what = f"{bench.lines:,} lines in {len(seconds)} logs"
    figures = f"{most / one_file:.2f} times the disk of one file ({most / MILLION:.0f} MB at most)"
    bench.show(what, figures, most <= 3 * one_file)
    first, last = (statistics.median(seconds[hour] for hour in hours) for hours in (_FIRST, _LAST))
    figures = f"a last hour takes {last / first:.2f} times the CPU of a first ({last:.2f} s against {first:.2f} s)"
    bench.show(what, figures, last <= 1.5 * first)
    bench.show(what, f"the very first takes {seconds[0]:.2f} s, and the very last {seconds[number]:.2f} s")


def _server_seconds(server: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:4]) for process in (server, *server.children(recursive=True)))
