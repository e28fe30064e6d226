"""This process's installation harvests another, which runs as a real server."""

import json

import pytest
import requests

from ingest.imports.other_platforms.standing import Standing
from ingest.models.harvesting import Schedule
from reports.counter.releases import RELEASES
from reports.models.fetching import TrustedHost
from tests.support.old_service import work
from tests.support.other_installation import TABLES

pytestmark = pytest.mark.process


def requests_to_compare():
    """Each report as it comes by default, and the full ones with all that a harvest asks for."""
    for number, release in RELEASES.items():
        for each in release.reports.values():
            path = f"/sushi{'/r51' if number == '5.1' else ''}/reports/{each.id}"
            yield path, {"customer_id": "north" if each.is_view else "group"}
            if not each.is_view:
                shown = "|".join(name for name in each.attributes if name not in ("Institution_Name", "Customer_ID"))
                full = {"attributes_to_show": shown, "include_parent_details": "True" if each.id == "IR" else ""}
                yield path, full | {"customer_id": "0" * 16}
            if not each.is_view and number == "5.1":
                metrics = "|".join(each.filters["Metric_Type"])
                yield path, {"customer_id": "north", "access_method": "Agent|Regular|TDM", "metric_type": metrics}


def test_every_report_is_then_the_same_from_either(other_installation, site, client):
    site.set_up(**TABLES)
    for release in RELEASES:
        site.run("harvest", f"{other_installation.url}/sushi", "2025-01", "2025-03", "--release", release)
    with_usage = 0
    for path, parameters in requests_to_compare():
        asked = {"api_key": "key-of-group", "begin_date": "2025-01", "end_date": "2025-03", **parameters}
        theirs = requests.get(other_installation.url + path, asked, timeout=60).json()
        ours = json.loads(client.get(path, asked).getvalue())
        for each in (theirs, ours):
            del each["Report_Header"]["Created"]
        assert ours == theirs, (path, parameters)
        with_usage += bool(ours["Report_Items"])
    assert with_usage == len(list(requests_to_compare()))


def test_a_publisher_harvests_its_share_of_an_ai_service(other_installation, site):
    platform = site.set_up().platform
    service = platform.other_platforms.create(name="Answers")
    months = {"first_month": "2025-01-01", "last_month": "2025-01-01"}
    Schedule.objects.create(
        other_platform=service, url=f"{other_installation.url}/sushi", api_key="key-of-press", **months
    )
    TrustedHost.objects.create(host=f"127.0.0.1:{other_installation.port}")
    Standing(service).harvest_if_due()
    work()
    assert Standing(service).problems == []

    by_ai = ("--access-method", "Agent", "--metric-type", "Total_AI_Requests|Unique_AI_Requests")
    rows = site.report("IR", *by_ai, "--include-syndicated")
    assert [(row["Item"], row["Platform"], row["Metric_Type"], row["Reporting_Period_Total"]) for row in rows] == [
        ("Deltas", "SYNDICATED:Answers", "Total_AI_Requests", "7"),
        ("Deltas", "SYNDICATED:Answers", "Unique_AI_Requests", "1"),
    ]
    assert site.report("IR", *by_ai) == []
    assert set(platform.reported_entries.values_list("name", flat=True)) == {"Deltas", "River Studies"}
