"""What real harvesters collect equals the stored usage. `.ci/harvesters` runs this, with their environment."""

import datetime as dt
import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from ingest.audit.general import SAMPLER
from ingest.audit.seeding import Auditor, Logs
from ingest.audit.setup_files import Account, write_setup
from reports.counter.vocabulary import DATABASE_SEARCH_METRICS, DENIAL_METRICS, ITEM_METRICS, TITLE_METRICS
from tests.support.installation import Installation

LIBRARY, OTHER = Account(1, "A Library", "key-one"), Account(2, "Another Library", "key-two")
MEDIA = ("Audiovisual", "Image", "Interactive_Resource", "Multimedia", "Sound")
USE = (*ITEM_METRICS, *TITLE_METRICS)
STORED = """
import json
from django.db import models
from reports.models import Usage
rows = Usage.objects.of_versions([month.version for month in Month.objects.exclude(version=None)])
rows = rows.filter(audience__customer_id="auditor1", level="item").annotate(start=models.F("version__month__start"))
print(json.dumps([row | {"month": f"{row['start']:%Y-%m}", "start": None} for row in rows.values()]))
"""


def regular(row, *data_types, controlled=False):
    return (
        row["access_method"] == "Regular"
        and row["data_type"] in data_types
        and (not controlled or row["r5_access_type"] != "OA_Gold")
    )


# Each report's metrics, and the stored rows that it covers. All content is in a database.
COVERS = {
    "PR": ((*USE, "Searches_Platform"), lambda row: True),
    "DR": ((*USE, *DENIAL_METRICS, *DATABASE_SEARCH_METRICS), lambda row: True),
    "TR": ((*USE, *DENIAL_METRICS), lambda row: row["title_id"] or row["data_type"] == "Patent"),
    "IR": ((*ITEM_METRICS, *DENIAL_METRICS), lambda row: row["item_id"]),
    "5.1 IR_M1": (("Total_Item_Requests", "Unique_Item_Requests"), lambda row: regular(row, *MEDIA)),
    "5 IR_M1": (("Total_Item_Requests",), lambda row: regular(row, *MEDIA)),
    # Of requests, pycounter keeps only the total.
    "TR_J1": (("Total_Item_Requests",), lambda row: regular(row, "Journal", controlled=True)),
    "TR_J2": (DENIAL_METRICS, lambda row: regular(row, "Journal")),
    "TR_B1": (("Total_Item_Requests",), lambda row: regular(row, "Book", "Reference_Work", controlled=True)),
}


def fill(installation):
    """Two months that differ, and another customer whose usage must stay out."""
    logs = Logs()
    for account, month, day in [(LIBRARY, 1, 10), (LIBRARY, 2, 10), (LIBRARY, 2, 20), (OTHER, 1, 10)]:
        auditor = Auditor(logs, account.address, dt.datetime(2025, month, day, 9, tzinfo=dt.UTC))
        for step in SAMPLER.steps:
            auditor.perform(step)
    (folder := installation.folder / "setup").mkdir()
    write_setup(folder, list(logs.shelves), [LIBRARY, OTHER])
    installation.run("load", folder)
    files = {"access.log": logs.lines, "searches.jsonl": logs.events}
    installation.run("ingest", *(installation.write(name, "\n".join(lines)) for name, lines in files.items()))
    installation.run("publish", "2025-01", "2025-02")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("harvested")) as installation:
        fill(installation)
        installation.start()
        command = [os.environ["HARVESTER_PYTHON"], Path(__file__).with_name("harvest.py"), f"{installation.url}/sushi"]
        done = subprocess.run(
            [*command, LIBRARY.customer_id, LIBRARY.api_key], capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), json.loads(installation.python(STORED))


@pytest.mark.parametrize(
    "name",
    [
        *(f"celus {release} {report}" for release in ("5.1", "5") for report in ("PR", "DR", "TR", "IR", "IR_M1")),
        *(f"pycounter 5 {report}" for report in ("TR_J1", "TR_J2", "TR_B1")),
    ],
)
def test_totals_equal_the_stored_usage(results, name):
    harvested, stored = results
    _, release, report = name.split()
    metrics, covers = COVERS.get(report) or COVERS[f"{release} {report}"]
    expected = Counter()
    for row in stored:
        if row["release"] in ("both", release) and covers(row):
            expected.update({f"{row['month']} {metric}": row[metric.lower()] for metric in metrics})
    assert len(+expected) == 2 * len(metrics)
    assert harvested[name] == {"exceptions": [], "usage": +expected}


@pytest.mark.parametrize("release", ["5.1", "5"])
def test_a_wrong_key_is_understood(results, release):
    assert results[0][f"celus {release} refused"] == {"exceptions": [2020], "usage": {}}
