"""Writes a small installation as this version leaves it, with a backup of it and its reports."""

import json
import shutil
import tarfile
import tempfile
from pathlib import Path

from counterweb import __version__
from tests.operations.setups import reports_of
from tests.support import geoip, report_files
from tests.support.installation import Installation
from tests.support.site import BROWSER, line

FIXTURES = Path(__file__).with_name("fixtures")
SPAN = ("2025-01", "2025-02")
_URLS = ("/pdf/a1", "/abs/a2", "/pdf/c1", "/full/c2", "/book/b2/download", "/search/db1", "/pdf/unknown")
_ADDRESSES = ("192.0.2.5", "198.51.100.9", "203.0.113.1")


def _log():
    return "".join(
        line(_URLS[n % 7], f"{n % 5 + 10}/{month}/2025:10:{n:02}:00", _ADDRESSES[n % 3]) + "\n"
        for month in ("Jan", "Feb")
        for n in range(50)
    )


def _events():
    reader = {"time": "2025-01-20T10:00:00Z", "ip": _ADDRESSES[0], "user_agent": BROWSER}
    events = [
        {"action": "no_license", "item": "a1"},
        {"action": "request", "item": "a2", "access_method": "TDM"},
        {"action": "ai_response", "response_id": "r1", "chunks": [{"item": "a1", "chunk": "1", "full_text": True}]},
    ]
    return "".join(json.dumps(reader | event) + "\n" for event in events)


def further_reports(installation):
    """Of what version 1.0.0 could not store, and without their headers, which hold the time."""
    asked = {
        "imported": "--customer-id north --begin-date 2024-01 --end-date 2024-03",
        "syndicated": "--customer-id north --begin-date 2025-01 --end-date 2025-01 --include-syndicated",
        "partner": "--partner rivers --begin-date 2025-01 --end-date 2025-02",
        "places": "--begin-date 2025-01 --end-date 2025-02 --attributes-to-show Country_Code|Subdivision_Code",
    }
    return {
        name: installation.run("report", "TR", *each.split()).stdout.splitlines()[14:] for name, each in asked.items()
    }


def _elsewhere():
    row = "River Studies|Test Press|Archive|2000-0022|Journal|Controlled|Total_Item_Requests|11|11"
    period = {"Reporting_Period": "Begin_Date=2025-01-01; End_Date=2025-01-31", "Created": "2025-02-05T10:00:00Z"}
    return report_files.tsv([row], f"{report_files.HEADINGS}|Jan-2025", **period)


def write():
    target = FIXTURES / __version__
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as folder:
        installation = Installation(folder).set_up()
        cities = geoip.mmdb(installation.folder / "cities.mmdb", {"203.0.113.0/24": "CA-QC"})
        installation.run("load", cities, installation.write("partners.csv", "id,name,titles\nrivers,River Society,j1"))
        installation.run("import_reports", installation.write("old.tsv", report_files.tsv()))
        installation.run("import_reports", installation.write("archive.tsv", _elsewhere()), "--syndicated", "Archive")
        installation.run("ingest", installation.write("access.log", _log()), installation.write("ai.jsonl", _events()))
        installation.run("publish", *SPAN)
        (target / "reports.json").write_text(json.dumps(reports_of(installation, *SPAN), indent=1) + "\n")
        (target / "further.json").write_text(json.dumps(further_reports(installation), indent=1) + "\n")
        # The jobs' rows name this machine.
        installation.python(
            "from django.db import connection; Job.objects.update(owner=''); connection.cursor().execute('VACUUM')"
        )
        installation.run("backup", target / "backup.zip")
        with tarfile.open(target / "data.tar.xz", "w:xz") as archive:
            for name in ("db.sqlite3", "secret", "files"):
                archive.add(installation.data / name, name)
    return target
