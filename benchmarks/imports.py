"""A switch from another service: 36 months of a 2,000-row TR for each customer, and a report across the change."""

import datetime as dt
import json
import random
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench import Bench, folder_megabytes, run
from benchmarks.serving import harvest
from benchmarks.workload import JOURNALS, issn
from tests.support.installation import Installation

CUSTOMERS, ROWS = 400, 2_000
MONTHS = [dt.date(year, month, 1) for year in (2022, 2023, 2024) for month in range(1, 13)]
METRICS = ("Total_Item_Investigations", "Total_Item_Requests", "Unique_Item_Investigations", "Unique_Item_Requests")
ATTRIBUTES = ("YOP", "Access_Type", "Access_Method")
HEADER = {"Report_Name": "Title Report", "Report_ID": "TR", "Release": "5.1", "Created": "2025-02-01T00:00:00Z"}
PERIOD = {"Begin_Date": "2022-01-01", "End_Date": "2024-12-31"}

Usage = Iterator[tuple[int, list[tuple[dict[str, str], dict[str, list[int]]]]]]


def _usage(customer: int) -> Usage:
    """Each journal's combinations of attributes, with no 0 among their counts."""
    rng, combinations = random.Random(customer), range(ROWS // len(METRICS))
    for journal in range(JOURNALS):
        groups = []
        for year in range(len(combinations[journal::JOURNALS])):
            values = ("Journal", str(2021 - year), "Open" if year == 1 else "Controlled", "Regular")
            counts = rng.choices(range(1, 300), k=len(MONTHS))
            performance = {metric: [count + 3 - n for count in counts] for n, metric in enumerate(METRICS)}
            groups.append((dict(zip(("Data_Type", *ATTRIBUTES), values, strict=True)), performance))
        yield journal, groups


def _json(customer: int) -> str:
    months = [f"{month:%Y-%m}" for month in MONTHS]
    header = HEADER | {
        "Institution_ID": {"Proprietary": [f"old:c{customer}"]},
        "Report_Filters": PERIOD,
        "Report_Attributes": {"Attributes_To_Show": ATTRIBUTES},
    }
    items = [
        {
            "Title": f"Journal {journal}",
            "Publisher": "Bench Press",
            "Platform": "Old Platform",
            "Item_ID": {"Online_ISSN": issn(journal)},
            "Attribute_Performance": [
                values | {"Performance": {name: dict(zip(months, each, strict=True)) for name, each in counts.items()}}
                for values, counts in groups
            ],
        }
        for journal, groups in _usage(customer)
    ]
    return json.dumps({"Report_Header": header, "Report_Items": items})


def _tsv(customer: int) -> str:
    header = HEADER | {
        "Institution_ID": f"old:c{customer}",
        "Report_Attributes": f"Attributes_To_Show={'|'.join(ATTRIBUTES)}",
        "Reporting_Period": "; ".join(f"{name}={day}" for name, day in PERIOD.items()),
    }
    columns = ("Title", "Publisher", "Platform", "Online_ISSN", "Data_Type", *ATTRIBUTES, "Metric_Type")
    rows = [*header.items(), (), (*columns, "Reporting_Period_Total", *(f"{month:%b-%Y}" for month in MONTHS))]
    for journal, groups in _usage(customer):
        about = (f"Journal {journal}", "Bench Press", "Old Platform", issn(journal))
        rows += [
            (*about, *values.values(), name, sum(each), *each)
            for values, counts in groups
            for name, each in counts.items()
        ]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def _reports(bench: Bench, kind: str) -> Path:
    folder = bench.kept / f"reports-{bench.customers}-{kind}"
    if not folder.exists():
        draft = bench.kept / "draft-reports"
        draft.mkdir(parents=True, exist_ok=True)
        for customer in range(bench.customers):
            (draft / f"c{customer}.{kind}").write_text({"json": _json, "tsv": _tsv}[kind](customer))
        draft.rename(folder)
    return folder


def switch(bench: Bench) -> None:
    most_seconds = 600 * bench.customers / CUSTOMERS
    for kind in ("tsv", "json"):
        reports = _reports(bench, kind)
        with bench.installation() as installation:
            cost = run(installation, "import_reports", reports)
            figures = f"{cost.seconds:.0f} s ({cost.cpu:.0f} s of CPU), {cost.megabytes:,.0f} MB of memory"
            figures += f", {folder_megabytes(installation.data):,.0f} MB on disk"
            what = f"{bench.customers} customers' TRs as {kind.upper()}"
            bench.show(what, figures, cost.seconds < most_seconds and cost.megabytes < 1000)
            if kind == "json":
                run(installation, "ingest", bench.workload(bench.lines) / "access.log")
                run(installation, "publish", "2025-01")
                installation.start()
                while installation.python("print(Job.objects.unfinished().count())") != "0":
                    time.sleep(2)
                first, *later = (_year_across_the_change(installation) for _ in range(10))
                usual = statistics.median(later)
                figures = f"{usual * 1e3:.0f} ms, the first {first * 1e3:.0f} ms"
                bench.show("A year's TR_J1 across the change", figures, usual < 0.3)


def _year_across_the_change(server: Installation) -> float:
    start = time.perf_counter()
    report = harvest(server, "tr_j1", begin_date="2024-02", end_date="2025-01").json()
    seconds = time.perf_counter() - start
    items = report["Report_Items"]
    months = {month for each in items for month in each["Attribute_Performance"][0]["Performance"][METRICS[1]]}
    if (len(items), len(months), report["Report_Header"].get("Exceptions")) != (JOURNALS, 12, None):
        raise SystemExit(f"The report has {len(items)} journals and {len(months)} months: {report['Report_Header']}")
    return seconds
