"""A made-up service that carries the demo's journals, and reports their use by people and by its AI."""

import datetime as dt
import random
from collections import defaultdict
from pathlib import Path

from ingest.imports import storing
from ingest.imports.reading import read_reports
from ingest.models.harvesting import Schedule
from reports.core import storage
from reports.core.periods import add_months, last_day, months_between
from reports.counter import columns as col
from reports.counter import vocabulary as v
from reports.counter.release51 import REPORTS
from reports.formats.delimited import write_tsv
from reports.formats.text import Cell, Table
from reports.models import Platform

NAME = "Paperwell"
_ARTICLES = 40
_METRICS = {"Regular": v.ITEM_METRICS, "Agent": v.AI_ITEM_METRICS}
_USE = ("YOP", "Access_Type", "Access_Method")
_COLUMNS = {
    "IR": ("Item", "Platform", "DOI", "Parent_Title", "Parent_Data_Type", "Parent_Online_ISSN", "Data_Type", *_USE),
    "TR": ("Title", "Platform", "Online_ISSN", "Data_Type", *_USE),
}


def add_other_platform(platform: Platform) -> None:
    rng, last = random.Random(2), add_months(platform.today(), -1)
    months = months_between(add_months(last, -11), last)
    articles = platform.items.filter(title__data_type="Journal", yop__lt=months[0].year).exclude(doi="")
    found = list(articles.filter(component_of=None).select_related("title").order_by("key"))
    rows: dict[str, dict[tuple[str, ...], list[int]]] = {each: defaultdict(lambda: [0] * 12) for each in _COLUMNS}
    for item in rng.sample(found, min(_ARTICLES, len(found))):
        journal, issn = (item.title.name, item.title.online_issn) if item.title else ("", "")
        described = {
            "IR": (item.name, NAME, item.doi, journal, "Journal", issn, "Article"),
            "TR": (journal, NAME, issn, "Journal"),
        }
        for method, metrics in _METRICS.items():
            for month in range(len(months)):
                for metric, count in zip(metrics, _counts(rng, method, month), strict=True):
                    for report_id, cells in described.items():
                        rows[report_id][*cells, str(item.yop), "Controlled", method, metric][month] += count
    with storage.scratch() as folder:
        for report_id, counts in rows.items():
            path = _write(folder, report_id, months, counts)
            with read_reports(path, path.name) as reports:
                storing.store(platform, path, path.name, reports, syndicated=NAME)
    storing.finish(platform)
    Schedule.objects.create(other_platform=platform.other_platforms.get(), first_month=months[0])


def _counts(rng: random.Random, method: str, month: int) -> tuple[int, int, int, int]:
    """Total investigations and requests, then the unique ones. Use by AI grows, and has many chunks to an item."""
    requested = rng.randrange(3 + month // 2 if method == "Agent" else 4)
    investigated, each = requested + rng.randrange(3), rng.randrange(2, 7) if method == "Agent" else 1
    again = rng.randrange(requested + 1)
    return investigated * each + again, requested * each + again, investigated, requested


def _write(folder: Path, report_id: str, months: list[dt.date], counts: dict[tuple[str, ...], list[int]]) -> Path:
    parents = "; Include_Parent_Details=True" if report_id == "IR" else ""
    header = {
        "Report_Name": REPORTS[report_id].name,
        "Report_ID": report_id,
        "Release": "5.1",
        "Institution_Name": v.WORLD_NAME,
        "Institution_ID": f"paperwell:{v.WORLD_ID}",
        "Report_Attributes": f"Attributes_To_Show={'|'.join(_USE)}{parents}",
        "Reporting_Period": f"Begin_Date={months[0]}; End_Date={last_day(months[-1])}",
        "Created_By": NAME,
    }
    labels = [f"{col.MONTHS[month.month - 1]}-{month.year}" for month in months]
    body: list[list[Cell]] = [[*cells, sum(each), *each] for cells, each in counts.items() if any(each)]
    table = Table([*_COLUMNS[report_id], "Metric_Type", "Reporting_Period_Total", *labels], body, list(header.items()))
    path = folder / f"{NAME} {report_id}.tsv"
    path.write_bytes(b"".join(write_tsv(table)))
    return path
