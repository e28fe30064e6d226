"""The general checks must be able to fail."""

import datetime as dt

import pytest

from ingest.audit import general, routes
from ingest.audit.installation import AuditPlatform
from ingest.audit.layouts import LAYOUTS
from ingest.audit.report_reader import FORMATS, read_rows
from ingest.audit.setup_files import Account
from reports import formats
from reports.building import build, parse_request

JANUARY = dt.date(2025, 1, 1)


def files(world, report_id):
    parameters = {"begin_date": "2025-01", "end_date": "2025-01", **LAYOUTS["5.1"][report_id].parameters}
    report = build(parse_request(world.platform, report_id, parameters, institution=world.north))
    return {each: b"".join(formats.stream(report, each)) for each in FORMATS}


def test_faults_in_a_file_are_found(world):
    good = files(world, "TR_J1")
    assert not list(general.format_faults("5.1", "TR_J1", good, [JANUARY]))
    for file_format, old, new, fault in [
        ("tsv", b"\xef\xbb\xbf", b"", "TSV: no byte order mark"),
        ("tsv", b"Created_By", b"Author", "TSV: the header's rows are"),
        ("tsv", b"2025-01-31", b"2025-01-30", "TSV: Reporting_Period is"),
        ("tsv", b"Jan-2025", b"2025-01", "TSV: the columns are"),
        ("tsv", b"\t2\t2", b"\t2\t3", "has the total 2 and the months 3"),
        ("tsv", b"\t2\t2", b"\t3\t3", "is 3 in TSV and 2 in JSON"),
        ("tsv", b"test:j1\t", b"test:j1\t20000022", "has the Print_ISSN '20000022'"),
        ("json", b'"2025-01":1', b'"2025-01":0', "JSON: 2025-01 is zero or empty"),
        ("json", b'"2025-01":1', b'"2025-01":9', "more Unique_Item_Requests than Total_Item_Requests"),
    ]:
        assert old in good[file_format]
        damaged = good | {file_format: good[file_format].replace(old, new)}
        assert fault in "\n".join(general.format_faults("5.1", "TR_J1", damaged, [JANUARY]))


def test_a_view_that_differs_from_its_full_report_is_found(world):
    world.use(access_type="Open", total_item_requests=7)
    world.use(access_method="TDM", total_item_requests=7)
    view = read_rows("json", files(world, "TR_J1")["json"])
    assert not list(general.view_faults("5.1", "TR_J1", view, read_rows("json", files(world, "TR")["json"])))
    world.use(total_item_requests=1)
    assert list(general.view_faults("5.1", "TR_J1", view, read_rows("json", files(world, "TR")["json"]))) == [
        "Test Platform, River Studies, Total_Item_Requests is 2 in TR_J1 and 3 in TR"
    ]


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        (routes.list_faults, "wrong Last_Month_Available"),
        (routes.member_faults, "North University"),
        (routes.exception_faults, "3031"),
    ],
)
def test_wrong_answers_of_the_api_are_found(world, tmp_path, check, fault):
    world.provider.institutions.filter(customer_id="north").update(customer_id="auditor1")
    assert fault in "\n".join(check(AuditPlatform(tmp_path), "5.1", Account(1, "Auditor", "key-of-north")))
