import json

import pytest

from reports.core.web import rate_limits
from reports.models import Credential
from reports.sushi import limits

MONTH = {"begin_date": "2025-01", "end_date": "2025-01"}
NORTH = {"customer_id": "north", "api_key": "key-of-north"}


@pytest.fixture(autouse=True)
def one_fresh_minute(monkeypatch):
    rate_limits.counts.clear()
    limits.accepted.clear()
    monkeypatch.setattr(rate_limits, "minute", lambda: 1)


@pytest.fixture
def ask(world, client):
    """Calls the API as North, for January. A parameter that is None is left out."""
    Credential.objects.issue(world.group, api_key="key-of-group")
    Credential.objects.issue(world.south, api_key="key-of-south")

    def ask(path="/sushi/r51/reports/tr_j1", *, address="127.0.0.1", headers=None, **parameters):
        query = {name: value for name, value in (NORTH | MONTH | parameters).items() if value is not None}
        response = client.get(path, query, REMOTE_ADDR=address, headers=headers)
        assert response["Content-Type"] == "application/json"
        response.body = json.loads(response.getvalue())
        return response

    return ask


def outcome(response):
    """The HTTP status, and the code of each exception."""
    if response.status_code != 200:
        return response.status_code, response.body["Code"]
    header = response.body["Report_Header"] if isinstance(response.body, dict) else {}
    return 200, *(exception["Code"] for exception in header.get("Exceptions", []))
