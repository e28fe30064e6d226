"""Reports in which usage could be lost, doubled or taken for none without anyone noticing."""

import datetime as dt
import io
import json

import openpyxl
import pytest

from tests.support.report_files import FIGURES, HEADINGS, MONTHS, ROWS, TIDES, cells, figures, item51, json51, tsv

UNTIL_FEBRUARY = [f"{TIDES}|Total_Item_Requests|3|1|2|0"]
REEFS = "Reefs|Harbour|Old|2000-0014|Journal|Controlled|Total_Item_Requests|6|1|2|3"


def withheld(report):
    return [month.month for month in report.header.withheld]


@pytest.mark.parametrize(
    ("header", "filters"),
    [
        ({"Report_Filters": "Data_Type: Journal"}, {"Data_Type": ("Journal",)}),
        ({"Report_Filters": "data type=Journal"}, {"Data_Type": ("Journal",)}),
        ({"Report_Filters": "Data_Types=Journal"}, {"Data_Type": ("Journal",)}),
        ({"Report_Filters": "YOP=2020; Data_Type:Journal"}, {"YOP": ("2020",), "Data_Type": ("Journal",)}),
        ({"Report_Filters": "YOP=2020\n\tData_Type=Journal"}, {"YOP": ("2020",), "Data_Type": ("Journal",)}),
        ({"Report_Filters": "ISSN=2049-3630"}, {"Item_ID": ("2049-3630",)}),
        ({"Report_Filters": "Item_ID=old:17"}, {"Item_ID": ("old:17",)}),
    ],
)
def test_filters_are_read_however_they_are_spelled(read, header, filters):
    report, _ = read(tsv(**header))
    assert (report.header.filters, report.warnings) == (filters, ())


def test_filters_are_read_under_a_shorter_label(read):
    report, _ = read(tsv(Report_Filters="Data_Type=Journal").replace("Report_Filters", "Filters"))
    assert report.header.filters == {"Data_Type": ("Journal",)}


def test_a_filter_of_the_providers_own_is_named(read):
    assert "filter 'Subject' is none of COUNTER's" in read(tsv(Report_Filters="Subject=Oceans"))[0].warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "3050: Parameter Not Recognized, 3031: Usage Not Ready",
        "3040: Partial Data Returned. 3031: Usage Not Ready",
        "Warning 3050: x; Warning 3031: Not ready",
        "3040: Partial Data Returned\n\t3031: Usage Not Ready",
        "(3031) Usage Not Ready",
        '[{"Code": 3031, "Message": "Not ready"}]',
        "3031: Not ready (Most recent month: 2024-02)",
        "3031: Not ready (Report covers 2024-01-01 to 2024-02-29)",
        "3031: Not ready (Data will be available on 2024-04-28)",
        "3031: Usage Not Ready for Requested Dates: latest available month is 2024-02",
        "3020: Invalid Date Arguments (At most two months)",
        "1000: Service Not Available",
    ],
)
def test_a_month_that_was_not_given_is_not_taken_for_one_without_usage(read, text):
    assert withheld(read(tsv(UNTIL_FEBRUARY, Exceptions=text))[0]) == [3]


@pytest.mark.parametrize("exceptions", [{"3031": "Not ready"}, [{"Error_Code": 3031, "Description": "Not ready"}]])
def test_an_exception_with_names_of_its_own_is_read(read, exceptions):
    items = [item51(performance={"Total_Item_Requests": {"2024-02": 1}})]
    assert withheld(read(json51(items, Exceptions=exceptions))[0]) == [3]


@pytest.mark.parametrize("own", [{"Severity": "Fatal", "Message": "Oops"}, {"Message": "Database timeout"}])
def test_an_empty_report_with_the_providers_own_error_is_no_report(read, refusal, own):
    assert "holds no report" in refusal(json51([], Exceptions=[{"Code": 5, **own}]))
    assert withheld(read(json51([], Exceptions=[{"Code": 5, **own}, {"Code": 3030}]))[0]) == []


def test_the_day_of_created_counts_where_its_time_cannot_be_read(read):
    assert list(read(tsv(Created="2024-03-15T10:00:00 EST"))[0].header.withheld) == [dt.date(2024, 3, 1)]


def test_a_total_under_another_name_does_not_double_the_usage(read, refusal):
    total = "Platform total|Harbour|Old||||Total_Item_Requests|1213|1201|2|10"
    assert "row 15: 'Platform total' seems to be the total" in refusal(tsv([total, *ROWS, REEFS]))
    assert figures(read(tsv([total.replace("Platform total", "Total (all titles)"), *ROWS]))[1]) == FIGURES
    assert read(tsv([total.replace("Platform total", "Total Quality"), *ROWS]))[0].row_count == 2


def test_a_row_within_one_cell_is_refused(refusal):
    assert "row 17: it has a metric and figures in one cell" in refusal(tsv([*ROWS, REEFS.replace("|", ",")]))
    quoted = tsv([f'"{ROWS[0]}', REEFS.replace("Reefs", 'Reefs"')]).replace("\t", ",")
    assert "Is a quotation mark not closed?" in refusal(quoted)


def test_a_short_row_without_its_total_is_refused(refusal):
    assert "it ends after 9 of its 11 cells" in refusal(tsv([f"{TIDES}|Total_Item_Requests||1"]))


def test_rows_that_go_on_in_another_sheet_are_refused(refusal):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in cells():
        book.active.append(row)
    book.create_sheet("More").append(REEFS.split("|"))
    book.save(file)
    assert "sheet More: it has rows of usage" in refusal(file.getvalue())


def test_a_rounded_isbn_is_no_identifier(read):
    headings = f"{HEADINGS}|{MONTHS}".replace("Online_ISSN", "ISBN")
    report, [row] = read(tsv([ROWS[0].replace("2049-3630", "9.7814E+12")], headings))
    assert "ISBN" not in dict(row.item) and "rounded" in report.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"Attribute_Performance"', '"Usage"', "it has metrics, but not under Performance"),
        ('"Performance"', '"Performances"', "it has metrics, but not under Performance"),
        ('"Title"', '"Performance": {"No_License": {"2024-01": 1}}, "Title"', "both Performance and"),
        ('"Report_Items": [', '"Report_Items": [{"Code": 3031, "Message": "Late"}, ', "the exception '3031'"),
        ('"Report_Items"', '"Next_Page_Token": "abc", "Report_Items"', "one page of a longer report"),
    ],
)
def test_json_whose_usage_is_out_of_place_is_refused(refusal, old, new, cause):
    assert cause in refusal(json.dumps(json51()).replace(old, new))
