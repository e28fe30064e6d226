import datetime as dt
import sqlite3
from contextlib import closing

import pytest
import requests
from django.urls import reverse
from django.utils import timezone

from reports.counter.vocabulary import WORLD_ID
from reports.models.harvests import Harvest
from reports.sushi import base, harvests
from reports.sushi.tasks import prune_harvests
from tests.reports.sushi.conftest import MONTH, NORTH
from tests.support.installation import Installation, wait_for
from tests.support.queries import assert_steady_queries


def recorded():
    return [
        (each.institution.name, each.resource, each.usage_of, each.status, [e["Code"] for e in each.exceptions])
        for each in Harvest.objects.reverse()
    ]


def test_calls_are_recorded_with_their_exceptions(ask, world):
    ask(end_date="2025-02")
    ask("/sushi/members", api_key="key-of-group")
    ask(customer_id=WORLD_ID, begin_date="soon")
    ask("/p/test/sushi/reports", api_key="wrong")
    ask("/sushi/status")
    assert recorded() == [
        ("North University", "TR_J1", "", 200, [3031]),
        ("Library Group", "Member list", "North University", 200, []),
        ("North University", "TR_J1", "The World", 400, [3020]),
        ("North University", "Report list", "", 401, [2020]),
    ]
    first = Harvest.objects.last()
    assert (first.first_month, first.last_month) == (dt.date(2025, 1, 1), dt.date(2025, 2, 1))


def test_only_a_credential_that_was_accepted_is_marked_as_used(ask, world):
    ask(api_key="key-of-south", customer_id="south")
    world.credential.revoke()
    ask()
    assert world.south.credentials.get().last_used_at
    assert not world.north.credentials.get().last_used_at
    assert recorded()[-1] == ("North University", "TR_J1", "", 401, [2020])


def test_a_failure_that_could_be_another_providers_is_not_recorded(ask):
    ask(api_key="wrong")  # Both providers have a customer `north`.
    assert recorded() == []


def test_strangers_cannot_fill_a_customers_list(ask, monkeypatch):
    monkeypatch.setattr(base, "REFUSALS_RECORDED_PER_MINUTE", 2)
    for _ in range(4):
        ask(customer_id="south", api_key="wrong")
    assert len(recorded()) == 2


def test_a_record_holds_no_secret(ask):
    ask(**{"apikey:key-of-north": "1"})
    assert Harvest.objects.get().exceptions[0]["Data"] == "apikey:***"


def test_old_and_surplus_records_are_pruned(world, monkeypatch):
    monkeypatch.setattr(harvests, "KEPT_PER_CUSTOMER", 2)
    for institution, days in [
        (world.north, 1),
        (world.north, 2),
        (world.north, 3),
        (world.south, 399),
        (world.south, 401),
    ]:
        institution.harvests.create(time=timezone.now() - dt.timedelta(days), resource=str(days), status=200)
    prune_harvests()
    assert [each.resource for each in Harvest.objects.all()] == ["1", "2", "399"]


def test_publishers_see_each_customers_latest_harvests(ask, world, client):
    ask(end_date="2025-02", headers={"User-Agent": "<b>Harvester</b>"})
    ask(customer_id="south", api_key="key-of-south")
    ask("/sushi/r51/members")
    world.rival_institution.harvests.create(time=timezone.now(), resource="PR", status=401)
    client.force_login(world.publisher)
    url = reverse("harvests", args=[world.platform.pk])

    def shown(url, **query):
        return [(each.institution.customer_id, each.resource) for each in client.get(url, query).context["page"]]

    assert shown(url) == [("north", "Member list"), ("south", "TR_J1")]
    assert shown(url, exceptions=1) == [("south", "TR_J1"), ("north", "TR_J1")]
    assert shown(url, q="college") == [("south", "TR_J1")]
    own = reverse("customer-harvests", args=[world.platform.pk, world.north.pk])
    assert shown(own) == [("north", "Member list"), ("north", "TR_J1")]
    text = client.get(own).text
    assert "3031: Usage Not Ready for Requested Dates" in text
    assert "<b>Harvester" not in text
    assert_steady_queries(client, url, lambda: ask(api_key="key-of-group"))
    assert_steady_queries(client, own, ask)


@pytest.mark.process
def test_a_harvest_is_answered_while_another_process_holds_the_write_lock(tmp_path):
    with Installation(tmp_path, LOG_LEVEL="debug").set_up() as installation:
        installation.spawn("web", "--port", installation.port)
        wait_for(lambda: _answers(f"{installation.url}/sushi/status"), explain=lambda: installation.output)
        with closing(sqlite3.connect(installation.data / "db.sqlite3", isolation_level=None)) as count:
            count.execute("BEGIN IMMEDIATE")
            for key, status in (("key-of-north", 200), ("wrong-key", 401), ("key-of-north", 200)):
                query = NORTH | MONTH | {"api_key": key}
                # The server would wait a minute for the lock.
                assert requests.get(f"{installation.url}/sushi/r51/reports/tr", query, timeout=30).status_code == status
            count.execute("ROLLBACK")
            wait_for(lambda: count.execute("SELECT count(*) FROM reports_harvest").fetchone() == (3,))
            assert count.execute("SELECT count(last_used_at) FROM reports_credential").fetchone() == (1,)
        assert "key-of-north" not in installation.output
        assert "wrong-key" not in installation.output


def _answers(url):
    try:
        return requests.get(url, timeout=30).ok
    except requests.ConnectionError:
        return False
