"""From file to published month."""

import itertools
import shutil
import statistics

from benchmarks import formats
from benchmarks.bench import MILLION, Bench, folder_megabytes, measure, run
from benchmarks.workload import write_table

ROUNDS = 3
_JOB_SECONDS = """
for kind in ("read_log", "settle"):
    job = Job.objects.filter(kind=kind).latest("pk")
    print((job.finished_at - job.started_at).total_seconds())
"""


def against_goaccess(bench: Bench) -> None:
    if not shutil.which("goaccess"):
        raise SystemExit("Install GoAccess first: apt-get install goaccess")
    log = bench.workload() / "access.log"
    goaccess = ("goaccess", log, "--log-format=COMBINED", "--no-progress", "-o", bench.scratch / "goaccess.json")
    rounds = [(measure(*goaccess), bench.ingest(log), measure("wc", "-l", log)) for _ in range(ROUNDS)]
    theirs, ours, reading = (statistics.median(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True))
    figures = f"{theirs / ours:.2f} times its speed ({ours:.1f} s against {theirs:.1f} s)"
    bench.show("A million lines against GoAccess", figures, theirs / ours >= 3)
    bench.show("Only reading the lines, with wc -l", f"{reading:.3f} s; we take {ours / reading:.0f} times that")


def stages(bench: Bench) -> None:
    """Where the time and the disk space of a million lines go."""
    with bench.installation() as installation:
        before = folder_megabytes(installation.data / "db.sqlite3")
        total = run(installation, "ingest", bench.workload() / "access.log").seconds
        reading, counting = map(float, installation.python(_JOB_SECONDS).split())
        log, events, stored = (folder_megabytes(installation.data / "files" / name) for name in ("logs", "events", ""))
        rows = folder_megabytes(installation.data / "db.sqlite3") - before
    shares = {"starting and storing": total - reading - counting, "parsing": reading, "counting and writing": counting}
    bench.show("Time", ", ".join(f"{stage} {seconds / total:.0%}" for stage, seconds in shares.items()))
    sizes = {"the log": log, "events": events, "counts": stored - log - events, "the database": rows}
    bench.show("Disk", ", ".join(f"{what} {size:.0f} MB" for what, size in sizes.items()))


def ten_million(bench: Bench) -> None:
    one, ten = (bench.ingest(bench.workload(lines) / "access.log") for lines in (MILLION, 10 * MILLION))
    ratio = ten.seconds / one.seconds
    figures = f"{ratio:.1f} times one million ({ten.seconds:.1f} s), {ten.megabytes:,.0f} MB"
    bench.show("Ten million lines", figures, ratio <= 12 and ten.megabytes < 1_500)


def other_formats(bench: Bench, names: list[str] | None = None) -> None:
    combined, rewritten = bench.workload() / "access.log", bench.scratch / "rewritten.log"
    base = bench.ingest(combined)
    for name in names or formats.FORMATS:
        log_format = formats.rewrite(combined, name, rewritten)
        cost = bench.ingest(rewritten, "--log-format", log_format)
        clock, cpu = cost.seconds / base.seconds, cost.cpu / base.cpu
        figures = f"{clock:.2f} times the combined log, and {cpu:.2f} times its CPU"
        bench.show(f"The format {name}", figures, max(clock, cpu) <= 3)
    rewritten.unlink()


def one_more_day(bench: Bench) -> None:
    """A day as busy as those before it. Its first line is at midnight, so the day before is counted again too."""
    day = bench.scratch / "day.log"
    with (bench.workload(10 * MILLION, 24) / "access.log").open() as log:
        lines = [line.replace("Jan/2024", "Jan/2026") for line in itertools.takewhile(lambda x: "01/Jan" in x, log)]
    day.write_text("".join([lines[0].replace(lines[0].split("2026:")[1][:8], "00:00:00"), *lines]))

    def seconds(on_top: bool) -> float:
        with bench.installation(bench.two_years() if on_top else None) as installation:
            return run(installation, "ingest", day).seconds

    empty, full = (statistics.median(seconds(on_top) for _ in range(ROUNDS)) for on_top in (False, True))
    figures = f"{full / empty:.2f} times that day in an empty installation ({full:.1f} s)"
    bench.show("One more day on top of 24 months", figures, full / empty <= 2)


def large_catalog(bench: Bench) -> None:
    items = bench.scratch / "items.csv"
    rows = (
        (f"x{n}", f"j{n % 200}", f"Article x{n}", "Article", f"10.5555/x{n}", f"{2000 + n % 25}-03-01", "Controlled")
        for n in range(MILLION)
    )
    write_table(items, "id title_id name data_type doi publication_date access_type", rows)
    with bench.installation() as installation:
        cost = run(installation, "load", items)
        counted = run(installation, "ingest", bench.workload() / "access.log")
    bench.show("A catalog of a million items", f"{cost.seconds:.0f} s, {cost.megabytes:,.0f} MB", cost.seconds < 120)
    bench.show("A million lines with that catalog", f"{counted.seconds:.1f} s, {counted.megabytes:,.0f} MB")
