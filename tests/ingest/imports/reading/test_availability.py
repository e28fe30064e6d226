import datetime as dt

import pytest

from ingest.imports.reading import ReportedException
from ingest.imports.reading.availability import months_of
from tests.support.report_files import HEADINGS, TIDES, tsv

YEAR = tuple(dt.date(2024, month, 1) for month in range(1, 13))
USED = set(YEAR[3:6])


@pytest.mark.parametrize(
    ("code", "data", "expected"),
    [
        (
            3031,
            "request was for 2024-01-01 to 2024-12-31; however, usage is only available to 2024-08-31",
            range(9, 13),
        ),
        (
            3031,
            "Asked between 2024-01 and 2024-12. However only data between 2019-10 and 2024-09 exists.",
            (10, 11, 12),
        ),
        (3031, "Usage for 2024-02, 2024-11 to 2025-01 is not published yet", (2, 11, 12)),
        (3031, "2024-11, 2024-12", (11, 12)),
        (3031, "2024-06", (6,)),
        (3031, "Nov-2024|Dec-2024", (11, 12)),
        (3031, "No usage processed after October 2024", (11, 12)),
        (3031, "Not ready from 2024-10-01", (10, 11, 12)),
        (3031, "Usage is available up to 2024-11-15", (11, 12)),
        (3031, "Last processed month: 10/2024", (11, 12)),
        (3031, "Usage for 2024-12 will be available on 2025-01-28", (12,)),
        (3031, "Usage for 2025-01 is not ready", ()),
        (3031, "Not ready for 2024-01-01 - 2024-12-31", range(7, 13)),
        (3031, "", range(7, 13)),
        (3032, "Usage is available from 2024-03", (1, 2)),
        (3032, "First date processed is 2024-02-01", (1,)),
        (3032, "Usage before 2024-03 is no longer available", (1, 2)),
        (3032, "2024-01 to 2024-02", (1, 2)),
        (3032, "2024-03 to 2025-06", (1, 2)),
        (3032, "Ask our help desk", (1, 2, 3)),
        (3040, "2024-05: a server's log was lost", (5,)),
        (3040, "Logging failed", range(1, 13)),
        (3030, "2024-05", ()),
    ],
)
def test_the_months_that_an_exception_names(code, data, expected):
    assert [month.month for month in months_of(ReportedException(code, "", data), YEAR, USED)] == list(expected)


@pytest.mark.parametrize("code", [3031, 3032])
def test_without_usage_or_dates_it_is_all_of_them(code):
    assert months_of(ReportedException(code), YEAR, set()) == YEAR


@pytest.mark.parametrize(
    ("header", "withheld"),
    [
        ({"Created": "2024-03-31T23:59:59Z"}, [3]),
        ({"Created": "2024-02-10"}, [2, 3]),
        ({"Created": "2024-04-01T00:00:00Z"}, []),
        ({"Created": "2020-01-01T00:00:00Z"}, []),
        ({"Exceptions": "3040: Partial Data Returned (2024-01; sorry); 3031:Usage Not Ready (2024-03)"}, [3]),
        ({"Exceptions": "1: Preview of Unpublished Usage (Usage for 2024-03 is not published and may change)"}, [3]),
        ({"Reporting_Period": "Begin_Date=2024-01-10; End_Date=2024-03-20"}, [1, 3]),
        ({"Reporting_Period": "Begin_Date=2024-01-01; End_Date=2024-04-30", "Created": "2025-01-01"}, [4]),
    ],
)
def test_months_that_are_not_imported_are_named(read, header, withheld):
    report, _ = read(tsv(**header))
    assert [month.month for month in report.header.withheld] == withheld


def test_a_month_that_has_not_ended_is_never_imported(read):
    period = "Begin_Date=2090-01-01; End_Date=2090-01-31"
    report, _ = read(tsv([f"{TIDES}|No_License|1|1"], f"{HEADINGS}|Jan-2090", Reporting_Period=period, Created=""))
    assert list(report.header.withheld) == [dt.date(2090, 1, 1)]
