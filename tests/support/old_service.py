"""A COUNTER API on the loopback interface, and a clock that a harvest's waits move on."""

import datetime as dt
import json
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from django.utils import timezone

from ingest.imports.harvesting import running
from reports.core.periods import months_between
from reports.models import Job
from tests.support.stub_server import stub_server


def months_asked(call):
    return [f"{each:%Y-%m}" for each in months_between(*(dt.date.fromisoformat(call.query[name]) for name in DATES))]


DATES = ("begin_date", "end_date")


def error(status, code, data="", **headers):
    body = json.dumps({"Code": code, "Message": "As it says", "Data": data}).encode()
    return status, body, {name.replace("_", "-"): value for name, value in headers.items()}


def report(call, *exceptions, months=None, **header):
    """A TR with 3 requests of River Studies in each month. It knows no AI usage, and ignores those filters."""
    counts = dict.fromkeys(months_asked(call) if months is None else months, 3)
    shown = call.query.get("attributes_to_show", "")
    attributes = {"YOP": "2024", "Access_Type": "Controlled", "Access_Method": "Regular"}
    usage = {name: value for name, value in attributes.items() if name in shown}
    usage |= {"Data_Type": "Journal", "Performance": {"Total_Item_Requests": counts}}
    head = {
        "Release": "5.1",
        "Report_ID": "TR",
        "Created": "2025-06-01T00:00:00Z",
        "Created_By": "Old Counts Ltd",
        "Institution_ID": {"Proprietary": [f"old:{call.query['customer_id']}"]},
        "Report_Filters": {"Begin_Date": call.query["begin_date"], "End_Date": call.query["end_date"]},
        "Exceptions": [{"Code": code, "Message": "As it says", "Data": data} for code, data in exceptions],
    }
    items = [{"Title": "River Studies", "Platform": "Old", "Attribute_Performance": [usage]}] if counts else []
    return 200, json.dumps({"Report_Header": head | header, "Report_Items": items}).encode()


@contextmanager
def old_service(answer=report):
    """It has only the TR, which `answer` gives. `asked()` lists the calls for that, but not those for AI usage."""

    def route(call):
        return answer(call) if call.route.endswith("/reports/tr") else (404, b"<html>Not found</html>")

    with stub_server(route) as server:
        server.asked = lambda: [
            call for call in server.calls if call.route.endswith("/tr") and "metric_type" not in call.query
        ]
        yield server


@pytest.fixture
def clock(monkeypatch):
    """`clock.waits` has the seconds of each sleep, which takes no time."""
    waits, now = [], timezone.now
    monkeypatch.setattr(timezone, "now", lambda: now() + dt.timedelta(seconds=sum(waits)))
    monkeypatch.setattr(running, "time", SimpleNamespace(sleep=waits.append))
    return SimpleNamespace(waits=waits)


def work(kind="harvest"):
    """Give each waiting job one turn, as a worker would."""
    for job in Job.objects.filter(kind=kind, state="waiting"):
        running.jobs.run_job(job.pk)
        job.refresh_from_db()
        assert job.state != "failed", job.error
