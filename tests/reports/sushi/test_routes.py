import gzip
import json

import pytest
from django.db import OperationalError

from reports.core.web import queues
from reports.core.web.queues import Queue
from reports.formats import spooling
from reports.models import Month, Platform
from reports.sushi import views
from tests.reports.sushi.conftest import MONTH, NORTH, outcome


def test_a_report_has_the_stored_usage_and_no_exception(ask):
    report = ask().body
    assert "Exceptions" not in report["Report_Header"]
    assert report["Report_Items"][0]["Attribute_Performance"][0]["Performance"] == {
        "Total_Item_Requests": {"2025-01": 2},
        "Unique_Item_Requests": {"2025-01": 1},
    }
    old = ask("/sushi/reports/tr_j1").body
    assert old["Report_Header"]["Release"] == "5"
    assert {"Metric_Type": "Total_Item_Requests", "Count": 2} in old["Report_Items"][0]["Performance"][0]["Instance"]


def test_every_way_of_writing_a_path(ask):
    for base in ("/sushi", "/sushi/", "/p/test/sushi"):
        for path in ("status", "reports", "members", "reports/TR_J1", "reports/pr"):
            for end in ("", "/"):
                assert outcome(ask(f"{base}/{path}{end}")) == outcome(ask(f"{base}/r51/{path}{end}")) == (200,)


@pytest.mark.parametrize("key", ["a.b/c_1", "a/sushi", "a/sushi/r51"])
def test_a_platform_id_may_look_like_a_path(ask, world, key):
    Platform.objects.filter(pk=world.platform.pk).update(key=key)
    assert ask(f"/p/{key}/sushi/r51/reports/pr").body["Report_Header"]["Institution_ID"] == {
        "Proprietary": [f"{key}:north"]
    }
    assert ask(f"/p/{key}/sushi/reports/pr").body["Report_Header"]["Release"] == "5"


def test_habits_of_harvesters(ask):
    assert outcome(ask(begin_date="2025-01-01", end_date="2025-01-31")) == (200,)
    assert outcome(ask(platform="", requestor_id="", metric_type="", nonsense="")) == (200,)
    assert outcome(ask(requestor_id="required-by-the-form", api_key=" key-of-north ")) == (200,)
    assert outcome(ask("/sushi/r51/status", api_key="wrong")) == (200,)
    assert outcome(ask("/sushi/r51/members", nonsense="1")) == (200,)
    for accept in ("text/html", "application/xml", "nonsense", ""):
        assert outcome(ask(headers={"Accept": accept})) == (200,)


def test_the_platform_parameter(ask, world):
    for name in ("test", "TEST", "Test Platform"):
        response = ask(platform=name)
        assert outcome(response) == (200,)
        assert response.body["Report_Header"]["Report_Filters"]["Platform"] == name
    ignored = ask(platform="other")
    assert outcome(ignored) == (200, 3060)
    assert "Platform" not in ignored.body["Report_Header"]["Report_Filters"]
    assert outcome(ask("/sushi/r51/reports/tr", platform="other", yop="old")) == (200, 3060)

    world.provider.platforms.create(key="second", name="Second Platform")
    assert outcome(ask()) == outcome(ask(platform="other")) == outcome(ask("/sushi/reports")) == (400, 1030)
    assert ask().body["Data"] == "platform must be one of second, test"
    assert outcome(ask(platform="test")) == outcome(ask("/p/test/sushi/r51/reports/tr_j1")) == (200,)
    assert outcome(ask(platform="second")) == (200, 3031)
    assert outcome(ask("/p/test/sushi/r51/reports/tr_j1", platform="second")) == (200, 3060)
    assert outcome(ask("/sushi/r51/members")) == (200,)


@pytest.mark.parametrize(
    ("change", "status", "code", "message"),
    [
        ({"customer_id": None}, 400, 1030, "Insufficient Information to Process Request"),
        ({"api_key": None}, 400, 1030, "Insufficient Information to Process Request"),
        ({"end_date": None, "api_key": "wrong"}, 400, 1030, "Insufficient Information to Process Request"),
        ({"api_key": None, "requestor_id": "wrong"}, 401, 2000, "Requestor Not Authorized to Access Service"),
        (
            {"customer_id": "south", "end_date": "x"},
            403,
            2010,
            "Requestor is Not Authorized to Access Usage for Institution",
        ),
        ({"api_key": "wrong", "begin_date": "x"}, 401, 2020, "APIKey Invalid"),
        ({"begin_date": "2025-13", "colour": "red"}, 400, 3020, "Invalid Date Arguments"),
    ],
)
def test_an_error_is_one_object_with_the_lowest_code(ask, change, status, code, message):
    for path, names in (("r51/", {"Code", "Message", "Data"}), ("", {"Code", "Severity", "Message", "Data"})):
        response = ask(f"/sushi/{path}reports/tr", **change)
        assert (*outcome(response), response.body["Message"]) == (status, code, message)
        assert set(response.body) == names


def test_an_unknown_parameter_is_named_and_the_report_still_comes(ask):
    response = ask(format="xml")
    assert outcome(response) == (200, 3050)
    assert response.body["Report_Header"]["Exceptions"][0]["Data"] == "format"
    assert response.body["Report_Items"]


def test_a_customer_without_usage_gets_a_full_header_and_3030(ask):
    response = ask(customer_id="south", api_key="key-of-south")
    assert outcome(response) == (200, 3030)
    assert response.body["Report_Header"]["Institution_Name"] == "South College"
    assert response.body["Report_Items"] == []


def test_a_month_that_was_not_counted_is_not_ready_rather_than_empty(ask, world):
    Month.objects.create(platform=world.platform, start="2025-02-01")
    assert outcome(ask(begin_date="2025-02", end_date="2025-02")) == (200, 3031)


def test_json_leaves_out_a_month_without_usage(ask, world):
    world.published("2025-02")
    world.use("2025-03", total_item_requests=4)
    performance = ask(end_date="2025-03").body["Report_Items"][0]["Attribute_Performance"][0]["Performance"]
    assert performance["Total_Item_Requests"] == {"2025-01": 2, "2025-03": 4}


def test_wrong_paths_methods_and_hosts_get_json(ask, client):
    for path in (
        "/sushi",
        "/sushi/",
        "/sushi/platforms",
        "/sushi/reports/jr1",
        "/p/none/sushi/status",
        "/p/a%00/sushi/status",
    ):
        assert outcome(ask(path)) == (404, 3000), path
    for path in ("/sushi/r51", "/sushi/r51/reports/jr1", "/p/test/sushi/r51/reports/tr/x"):
        assert outcome(ask(path)) == (404, 0), path
    client.handler.enforce_csrf_checks = True
    for method in ("POST", "PUT", "DELETE", "OPTIONS", "TRACE"):
        response = client.generic(method, "/sushi/r51/reports/tr")
        assert (response.status_code, response["Allow"], response.json()["Data"]) == (405, "GET, HEAD", "Use GET")
    assert client.head("/sushi/status").status_code == 200
    assert outcome(ask(headers={"Host": "other.example.org"})) == (400, 1030)
    assert outcome(ask(**{f"p{number}": "1" for number in range(20_000)})) == (400, 1030)
    assert outcome(ask(customer_id="no\0rth")) == (403, 2010)


def test_a_fault_of_ours_is_exception_1000_and_logs_no_secret(ask, monkeypatch, caplog):
    monkeypatch.setattr(spooling, "build", lambda request, **_: 1 / 0)
    assert outcome(ask()) == (503, 1000)
    assert "ZeroDivisionError" in caplog.text
    assert "key-of-north" not in caplog.text


def test_the_status_is_inactive_without_a_database(ask, monkeypatch):
    def refuse():
        raise OperationalError

    monkeypatch.setattr(Platform.objects, "all", refuse)
    assert ask("/sushi/r51/status").body[0]["Service_Active"] is False


@pytest.mark.parametrize("streams", [False, True])
def test_large_reports_stream_and_all_are_compressed_on_request(ask, client, monkeypatch, streams):
    monkeypatch.setattr(views, "STREAM_FROM_ROWS", 2 if streams else 3)
    response = client.get("/sushi/r51/reports/tr_j1", NORTH | MONTH, headers={"Accept-Encoding": "gzip"})
    assert (response.streaming, response["Content-Encoding"]) == (streams, "gzip")
    assert "no-store" in response["Cache-Control"]
    assert json.loads(gzip.decompress(response.getvalue()))["Report_Items"] == ask().body["Report_Items"]


def test_under_overload_a_large_report_gets_1010_and_a_small_one_its_figures(ask, client, world, monkeypatch):
    full = Queue(at_once=0)
    monkeypatch.setattr(queues, "MOST_SECONDS", 0)
    monkeypatch.setattr(spooling, "LARGE", full)
    assert ask().body["Report_Items"]
    monkeypatch.setattr(spooling, "LARGE_ROWS", 1)
    response = ask()
    assert (response.status_code, response["Retry-After"]) == (503, "60")
    assert (response.body["Code"], response.body["Message"]) == (1010, "Service Busy")
    client.force_login(world.publisher)
    response = client.get("/api/v1/reports/tr_j1/", {"platform": world.platform.key})
    assert (response.status_code, response["Retry-After"]) == (503, "60")
