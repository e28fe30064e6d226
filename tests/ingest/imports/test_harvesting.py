"""Harvests of a service that misbehaves as real ones do."""

import datetime as dt
import json

import pytest
from django.core.management import CommandError

from ingest.imports import storing
from ingest.imports.harvesting import answers, planning
from ingest.imports.harvesting.answers import Meaning
from ingest.imports.harvesting.queries import Query, split_url
from ingest.imports.reading import NoReport, ReportedException, read_reports
from ingest.models.harvesting import HarvestRun
from reports.core.errors import UserError
from reports.models import Credential, Job
from reports.models.fetching import TrustedHost
from reports.usage.periods import published_months
from reports.usage.rows import Rows
from tests.support import imports
from tests.support.clients import client_of
from tests.support.installation import Installation, wait_for
from tests.support.old_service import error, months_asked, old_service, report, work
from tests.support.stub_server import stub_server

QUARTER = {"2024-01": 3, "2024-02": 3, "2024-03": 3}


@pytest.fixture
def harvest(world, site, clock, monkeypatch):
    monkeypatch.setattr(planning, "REPORTS", ("TR", "DR"))  # The services here have no others, and each takes time.

    def run(server, *flags, months="2024-01 2024-03", customer="north"):
        whose = ["--customer-id", customer] if customer else []
        site.run("harvest", server.url, *months.split(), "--platform", "test", *whose, *flags)
        return site.messages

    return run


def requests(world, audience="north"):
    months = [month for month in published_months(world.platform) if month.has_imports]
    rows = Rows.of(months, getattr(world, audience, None)).sums(["month"], ["Total_Item_Requests"])
    return {f"{start:%Y-%m}": count for start, count in rows}


def in_turn(*first):
    """These answers, and then reports."""
    left = list(first)
    return lambda call: (each(call) if callable(each := left.pop(0)) else each) if left else report(call)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("https://old.example/sushi/", ("https://old.example/sushi", "")),
        (" https://old.example/c/r51/reports/TR_J1?platform=A%20B", ("https://old.example/c", "A B")),
        ("https://old.example/r51", ("https://old.example", "")),
    ],
)
def test_a_pasted_url_gives_the_base(text, parts):
    assert split_url(text) == parts


@pytest.mark.parametrize("text", ["old.example", "https://me:s3cret@old.example", "https://old.example?api_key=s3cret"])
def test_a_url_with_secrets_is_refused_without_them(text):
    with pytest.raises(UserError) as refusal:
        split_url(text)
    assert "s3cret" not in str(refusal.value)


def test_what_is_asked_for():
    february = dt.date(2024, 2, 1)
    asked = Query("5.1", "IR", "north", february, february).parameters()
    assert (asked["begin_date"], asked["end_date"]) == ("2024-02-01", "2024-02-29")
    assert asked["include_parent_details"] == "True" and "include_component_details" not in asked
    standard = "Authors|Publication_Date|Article_Version|YOP|Access_Type|Access_Method"
    assert asked["attributes_to_show"] == f"{standard}|Attributed"
    world = set(Query("5", "TR", "0" * 16, february, february).details)
    assert {"Data_Type", "Section_Type", "Country_Code"} <= world and not {"Customer_ID", "Institution_Name"} & world
    assert Query("5.1", "PR", "north", february, february, ai=True).parameters()["access_method"] == "Agent"


@pytest.mark.parametrize(
    ("status", "code", "data", "meaning"),
    [
        (200, 1011, "", Meaning.QUEUED),
        (202, None, "", Meaning.QUEUED),
        (200, 1020, "", Meaning.BUSY),
        (429, 3030, "", Meaning.BUSY),
        (503, 1000, "", Meaning.FAULT),
        (200, 2010, "", Meaning.UNAUTHORIZED),
        (400, 1030, "No api_key", Meaning.UNAUTHORIZED),
        (400, 1030, "platform is missing", Meaning.NEEDS_PLATFORM),
        (400, 1030, "At most six months", Meaning.TOO_MUCH),
        (404, 3030, "", Meaning.NO_USAGE),
        (500, 3030, "", Meaning.FAULT),
        (403, 3030, "", Meaning.UNAUTHORIZED),
        (404, None, "", Meaning.NOT_OFFERED),
        (502, None, "", Meaning.FAULT),
    ],
)
def test_what_an_error_means(status, code, data, meaning):
    assert answers.of_error(status, [ReportedException(code, "", data)] if code else []).meaning is meaning


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("r5/naked_errors.json", Meaning.QUEUED),
        ("r5/naked_error_lowercase.json", Meaning.FAULT),
        ("r5/severity-number.json", Meaning.NOT_OFFERED),
        ("r51/naked_error_3000.json", Meaning.NOT_OFFERED),
        ("r51/stringified_error.json", Meaning.FAULT),
    ],
)
def test_what_real_services_errors_mean(shared, name, meaning):
    with pytest.raises(NoReport) as refusal, read_reports(shared / "real/reports" / name, name):
        pass
    assert answers.of_error(200, refusal.value.exceptions).meaning is meaning


def test_retry_after_is_seconds_or_a_date():
    texts = ("120", "Wed, 21 Oct 2015 07:28:00 GMT", "soon", "-1", "")
    assert [answers.seconds_to_wait(each) for each in texts] == [120, 0, None, None, None]


def test_every_institution_with_its_credential_and_nothing_twice(world, harvest):
    Credential.objects.issue(world.group, api_key="unknown-there")
    Credential.objects.issue(world.group, requestor_id="group@example.org")

    def answer(call):
        return error(401, 2020) if call.query.get("api_key") == "unknown-there" else report(call)

    with stub_server(lambda call: answer(call) if call.route.endswith("tr") else error(404, 3000)) as server:
        said = harvest(server, customer="")
        taken = {(call.query["customer_id"], call.query.get("requestor_id")) for call in server.calls}
        assert ("group", "group@example.org") in taken and ("north", "group@example.org") not in taken
        assert [requests(world, each) for each in ("north", "group", "world", "south")] == [*[QUARTER] * 3, {}]
        assert "No credential: TR, DR of South College" in said
        assert world.platform.imports.count() == 3  # What came when AI usage was asked for is the same again.
        server.calls.clear()
        assert "Nothing new was imported" in harvest(server, customer="")
        assert not [call for call in server.calls if call.route.endswith("tr")]
    assert not HarvestRun.objects.exclude(ended_at__isnull=False).exists()


def test_uploads_count_if_they_are_whole_and_withdrawn_imports_do_not(world, harvest):
    row = "River Studies,,Journal,2024,Controlled,Regular,Total_Item_Requests,9"
    imports.import_report(world.platform, imports.tsv(row, months="2024-01"))
    imports.import_report(world.platform, imports.tsv(row, months="2024-03", Report_Filters="Data_Type=Journal"))
    with old_service() as server:
        harvest(server)
        assert [months_asked(call) for call in server.asked()] == [["2024-02", "2024-03"]]
        assert requests(world) == QUARTER | {"2024-01": 9}
        storing.withdraw(world.platform, [world.platform.imports.first().pk])
        harvest(server)
        harvest(server, "--again")
        assert [len(months_asked(call)) for call in server.asked()] == [2, 2, 3]
    assert requests(world) == QUARTER


def test_it_waits_as_long_as_it_is_told(world, harvest, clock):
    puts_off = (error(202, 1011, Retry_After=30), error(429, 1020, Retry_After=90), (503, b"Busy"), error(200, 1011))
    with old_service(in_turn(*puts_off)) as server:
        harvest(server)
    assert clock.waits == pytest.approx([30, 90, 4, 8], abs=3) and len(server.asked()) == 5
    assert requests(world) == QUARTER


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (error(202, 1011), "still queued after 15 tries"),
        (error(429, 1020, Retry_After=86400), "asks to wait until"),
        (error(400, 1030, "platform must be one of a, b"), "needs a platform value"),
        (error(401, 2020, "key-of-north is wrong in https://old.example/tr?api_key=key-of-north"), "2020"),
        ((200, b"<html>Sign in</html>"), "it is a web page"),
        ((404, b""), "Check the URL and the release"),
        (lambda call: report(call, Institution_ID={"Proprietary": ["old:south"]}), "report of South College instead"),
        (lambda call: report(call, (3060, "x"), months=[]), "3060"),
    ],
)
def test_a_failure_names_its_cause_and_imports_nothing(world, site, harvest, answer, cause):
    with old_service(answer if callable(answer) else lambda call: answer) as server, pytest.raises(CommandError) as end:
        harvest(server, months="2024-01")
    said = site.messages + str(end.value) + json.dumps(list(Job.objects.values("arguments", "message", "error")))
    assert cause in said and "key-of-north" not in said
    assert not world.platform.imports.exists()


def test_a_librarys_report_is_not_taken_for_the_worlds(world, harvest):
    with old_service(lambda call: report(call, Institution_ID={"Proprietary": ["old:north"]})) as server:
        assert "It sent the report of North University instead" in harvest(server, customer="")
    assert (requests(world), requests(world, "world")) == (QUARTER, {})


def test_a_server_that_hangs(world, harvest, settings):
    settings.HARVEST_TIMEOUT = 0.3

    def hang(call):
        call.server.ending.wait()

    with stub_server(hang) as server, pytest.raises(CommandError, match=r"within 0\.3 seconds"):
        harvest(server)
    assert [call.route for call in server.calls] == ["/r51/reports/tr", "/r51/status"]
    with old_service(lambda call: hang(call) if months_asked(call)[1:] else report(call)) as server:
        harvest(server)
    assert requests(world) == QUARTER


def refusing_long_ranges(call):
    return error(400, 3020) if months_asked(call)[1:] else report(call)


def cutting_long_ranges(call):
    return report(call, months=months_asked(call)[:1], Report_Filters=dict.fromkeys(PERIOD, months_asked(call)[0]))


def refusing_extensions(call):
    return (400, b"") if "Attributed" in call.query["attributes_to_show"] else report(call)


def dropping_every_attribute(call):
    if "Attributed" in call.query["attributes_to_show"]:
        call.query["attributes_to_show"] = ""
    return report(call)


PERIOD = ("Begin_Date", "End_Date")


@pytest.mark.parametrize(
    "answer",
    [
        refusing_long_ranges,
        cutting_long_ranges,
        refusing_extensions,
        dropping_every_attribute,
        in_turn((500, b""), None, (200, b'{"Report_Header": {"Rel')),
    ],
)
def test_it_asks_for_less_or_again_until_it_has_everything(world, harvest, answer):
    with old_service(answer) as server:
        harvest(server)
    assert requests(world) == QUARTER
    assert all("YOP" in columns for columns in world.platform.imports.values_list("columns", flat=True))


def test_the_next_customer_is_spared_the_refusals(world, harvest):
    def answer(call):
        return error(400, 3062, "YOP") if "YOP" in call.query["attributes_to_show"] else refusing_long_ranges(call)

    Credential.objects.issue(world.south, api_key="key-of-south")
    with old_service(answer) as server:
        assert "gave TR only without YOP" in harvest(server, customer="")
    assert [len(months_asked(call)) for call in server.asked() if call.query["customer_id"] == "south"] == [1, 1, 1]
    assert "Access_Type" in server.asked()[-1].query["attributes_to_show"]


@pytest.mark.parametrize(
    "early",
    [
        lambda call: report(call, (3031, "2024-03"), months=["2024-01", "2024-02"]),
        lambda call: report(call, (3031, "2024-03"), months=[]),
        lambda call: error(200, 3031),
    ],
)
def test_a_month_that_was_not_ready_is_asked_for_again(world, harvest, early):
    with old_service(lambda call: early(call) if "2024-03" in months_asked(call) else report(call)) as server:
        assert "Not available: TR of North University, 2024-03" in harvest(server)
        assert requests(world) == {"2024-01": 3, "2024-02": 3}
    with old_service() as server:
        harvest(server)
    assert [months_asked(call) for call in server.asked()] == [["2024-03"]]
    assert requests(world) == QUARTER


def test_a_bare_3030_is_a_month_without_usage(world, harvest):
    with old_service(lambda call: error(404, 3030)) as server:
        harvest(server)
    held = storing.held(world.platform, dt.date(2024, 1, 1), dt.date(2024, 12, 1))
    assert [(start.month, each.is_whole) for (*_, start), each in sorted(held.items())] == [
        (n, True) for n in (1, 2, 3)
    ]
    assert requests(world) == {}


def test_another_platform_gets_no_librarys_key(world, harvest):
    with old_service() as server:
        with pytest.raises(CommandError, match="that Answers issued to you"):
            harvest(server, "--syndicated", "Answers", customer="")
        harvest(server, "--syndicated", "Answers", "--api-key", "ours", customer="press-17")
    assert {(call.query["customer_id"], call.query["api_key"]) for call in server.calls} == {("press-17", "ours")}
    assert world.platform.imports.get(other_platform__name="Answers").customer == "The World"


def test_a_page_harvests_only_what_staff_allow_and_its_job_resumes(world, clock):
    client, page = client_of(world.publisher), f"/manage/{world.platform.pk}/switch/harvests/"

    def answer(call):
        if call.query["customer_id"] == "south" and not clock.waits:
            return error(429, 1020, Retry_After=3600)
        return report(call)

    with old_service(answer) as server:
        form = {"url": server.url, "release": "5.1", "first_month": "2024-01", "last_month": "2024-03"}
        assert "must start with https" in client.post(page, form).text
        TrustedHost.objects.create(host=server.host)
        run_page = client.post(page, form | {"requestor_id": "s3cret"}).url
        work()
        assert "Waiting until" in client.get(run_page).text and not requests(world)
        clock.waits.append(3600)
        work()
    assert [call.query["customer_id"] for call in server.asked()] == ["group", "north", "south", "south", "0" * 16]
    assert "Imported 4 reports for 4 customers" in client.get(run_page).text
    assert requests(world, "south") == QUARTER and HarvestRun.objects.get().requestor_id == ""


@pytest.mark.process
def test_a_killed_command_goes_on_where_it_was(tmp_path):
    def answer(call):
        if len(server.asked()) == 2 and "metric_type" not in call.query:
            return call.server.ending.wait() and None
        return report(call)

    with Installation(tmp_path, migrated=False) as ours, old_service(answer) as server:
        command = ("harvest", server.url, "2024-01", "2024-03")
        process = ours.set_up().spawn(*command)
        wait_for(lambda: len(server.asked()) == 2, explain=lambda: ours.output)
        process.kill()
        process.wait()
        assert "Imported 3 reports" in ours.run(*command).stderr
        assert [call.query["customer_id"] for call in server.asked()] == ["group", "north", "north", "south", "0" * 16]
        written = ours.run("report", "TR_J1", "--customer-id", "group", "--begin-date", "2024-01").stdout
    assert "Total_Item_Requests\t9\t3\t3\t3" in written


@pytest.mark.parametrize(
    "first",
    [
        lambda call: report(call, (1000, ""), months=["2024-01"]),
        lambda call: report(call, (3020, "At most two months"), months=["2024-01", "2024-02"]),
        lambda call: report(call, months=[], Exceptions=[{"Code": 5, "Severity": "Error", "Message": "Oops"}]),
    ],
)
def test_months_that_an_error_left_empty_are_asked_for_again(world, harvest, first):
    with old_service(in_turn(first)) as server:
        harvest(server)
    assert requests(world) == QUARTER
