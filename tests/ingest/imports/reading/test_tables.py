import csv
import datetime as dt
import io

import openpyxl
import pytest

from ingest.imports.reading import Refusal, spool
from tests.support.report_files import FIGURES, HEADINGS, MONTHS, ROWS, TIDES, cells, figures, read_all, tsv, write

REQUESTS = f"{TIDES}|Total_Item_Requests"


def separated(separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(cells())
    return text.getvalue()


def test_the_header_and_rows(read):
    report, [row] = read(
        tsv(
            Institution_ID="isni=0000000419369078; old:north",
            Metric_Types="total_item_requests; Unique_Item_Requests",
            Report_Filters="data_type=journal|Book; YOP=2020-2022|1; Platform=Old; the best",
            Report_Attributes="Attributes_To_Show=YOP|Access_Type",
        )
    )
    header = report.header
    assert (header.release, header.report_id, header.created_by) == ("5.1", "TR", "Old Service")
    assert header.months == (dt.date(2024, 1, 1), dt.date(2024, 2, 1), dt.date(2024, 3, 1))
    assert header.institution_ids == ("ISNI:0000000419369078", "old:north")
    assert header.metric_types == ("Total_Item_Requests", "Unique_Item_Requests")
    assert header.filters == {
        "Data_Type": ("Journal", "Book"),
        "YOP": ("2020-2022", "0001"),
        "Platform": ("Old; the best",),
    }
    assert "YOP" not in header.columns, "It is claimed, but not there."
    assert row.attributes == (("Data_Type", "Journal"), ("Access_Type", "Controlled"))
    assert row.positions == {"Total_Item_Requests": 15, "Unique_Item_Requests": 16}
    assert (report.warnings, header.withheld) == ((), {})


@pytest.mark.parametrize(
    "content",
    [
        tsv().encode("utf-16"),
        tsv().replace("\n", "\r").encode("utf-8-sig"),
        separated(","),
        "sep=;\n" + separated(";"),
        "Usage statistics\n\n" + tsv().replace("_", " ").upper().replace("TIDES", "Tides"),
        *(
            tsv(headings=f"{HEADINGS}|{months}")
            for months in (
                "Jan-24|Feb-24|Mar-24",
                "24-Jan|24-Feb|24-Mar",
                "2024-01|2024-02|2024-03",
                "202401|202402|202403",
                "Januar 2024|févr.-24|Mrz 24",
                "01/01/2024|01/02/2024|01/03/2024",
                "1/1/2024|2/1/2024|3/1/2024",
                "45292|45323|45352",
            )
        ),
        *(tsv([f"{REQUESTS}|1{mark}207|1{mark}200||7", ROWS[1]]) for mark in ",. '\xa0"),
        tsv([f"{REQUESTS}||1200.0|-| 7", "", f"{HEADINGS}|{MONTHS}", ROWS[1] + "||"]),
        tsv([f"{REQUESTS}|1207|7|1200|0", f"{TIDES}|Unique_Item_Requests|8|5|3"], f"{HEADINGS}|Mar-24|Jan-24|Feb-24"),
        tsv([row + "|0" for row in ROWS], f"{HEADINGS}|{MONTHS}|Apr-2024"),
        tsv(Reporting_Period="2024-01-01 to 2024-03-31"),
        tsv(Reporting_Period="", Report_ID="", Report_Name="Title Report", Release="5,1"),
    ],
    ids=lambda content: "",
)
def test_other_spellings_give_the_same_figures(read, content):
    report, rows = read(content)
    assert (figures(rows), report.warnings) == (FIGURES, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tsv([f"{REQUESTS}|9|1|2|3"]), "row 15: its Reporting_Period_Total is 9, but its months add up to 6"),
        (tsv([f"{REQUESTS}|9|1|2"]), "row 15: its Reporting_Period_Total is 9, but its months add up to 3"),
        (tsv([REQUESTS]), "row 15: it ends after 7 of its 11 cells"),
        (tsv([*ROWS, "Tides|Harb"]), "row 17: it has no Metric_Type"),
        (tsv([f"{REQUESTS}|6|1|2|3|4"]), "row 15: it has more cells"),
        *(
            (tsv([f"{REQUESTS}||{count}|0|0"]), f"row 15: '{count}' is not a count")
            for count in ("-1", "1.5", "1,23", "n/a", "1e3", "1_0", "٣")
        ),
        (tsv([f"{REQUESTS}|6.000|1.000|2.000|3.000"]), "could be in thousands or have decimals"),
        (tsv([f"{REQUESTS}||2147483648|0|0"]), "is more than 2,147,483,647"),
        (tsv([f"{TIDES}|Downloads|6|1|2|3"]), "row 15: 'Downloads' is no Metric_Type"),
        (tsv([ROWS[0].replace("Controlled", "OA_Gold")]), "row 15: 'OA_Gold' is no Access_Type of Release 5.1"),
        (tsv([ROWS[0], "||||||No_License|6|1|2|3"]), "row 16: it has figures, but no Title"),
        (tsv([*ROWS, ROWS[0]]), "row 17: it repeats row 15"),
        (tsv([f"{REQUESTS}|6"], HEADINGS), "row 14: it has totals without months"),
        (tsv(headings=f"{HEADINGS}|Jan-2024|Fab-2024|Mar-2024"), "row 14: the heading 'Fab-2024' is not a month"),
        (tsv(headings=f"{HEADINGS}|Jan-2024|Jan-2024|Mar-2024"), "row 14: it has the column 'Jan-2024' twice"),
        (tsv(headings=f"{HEADINGS}|Jan-2023|Feb-2023|Mar-2023"), "row 15: it has usage for 2023-01, but"),
        (tsv(Report_ID="DR"), "row 14: it has no column Database"),
        (tsv(Report_ID="PR"), "row 14: it has the column Title"),
        (tsv(Report_Name="Item Report"), "is that of IR"),
        (tsv(Report_ID="old:LR1"), "none of COUNTER's 16 reports"),
        (tsv(Release="5.2"), "its Release is '5.2'"),
        (tsv(Report_Filters="Data_Type=Video"), "its filter Data_Type has 'Video'"),
        (tsv(Reporting_Period="Begin_Date=2024-03-01; End_Date=2024-01-31"), "is before its Begin_Date"),
        (tsv().split("\n\n")[1], "it has no header above its columns"),
        (tsv() + tsv().split("\n\n")[0], "its last report has a header, but no column headings"),
        ("Book Report 2 (R4),Number of Successful Section Requests\nNorth\n", "Release 4"),
        ('<?xml version="1.0"?><Reports xmlns="http://www.niso.org/schemas/counter"/>', "Release 4"),
        ("<!DOCTYPE html><p>Sign in", "a web page"),
        ("id,name\nnorth,North\n", "no COUNTER report"),
        ("\n", "it is empty"),
    ],
    ids=lambda text: text[-30:],
)
def test_refusals_name_the_file_row_and_cause(refusal, content, message):
    said = refusal(content)
    assert said.startswith("report") and message in said


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("Total for all titles|Harbour|Old||||Total_Item_Requests|1207|1200|0|7", "A total of other rows"),
        ("Total|||||||1215|1203|0|12", "A total of other rows"),
        (f"{TIDES}|old:Linkouts|6|1|2|3", "own metric 'old:Linkouts' is left out"),
        (f"{TIDES}|Searches_Platform|6|1|2|3", "Searches_Platform is no metric of TR"),
        (f"{TIDES}|No_License||||", "has no figures at all"),
        ("Made by Old Service", "A line of text"),
    ],
)
def test_what_is_left_out_is_named(read, row, warning):
    report, rows = read(tsv([*ROWS, row]))
    [said] = report.warnings
    assert figures(rows) == FIGURES and warning in said and "(row 17)" in said


def test_a_journal_may_be_called_total_or_hold_quotation_marks(read):
    names = ("Total", '"Deep" waters', "NULL")
    assert [name for name, _ in figures(read(tsv([ROWS[0].replace("Tides", name) for name in names]))[1])] == [*names]


def test_different_figures_for_the_same_cell_add_up_with_a_warning(read):
    report, rows = read(tsv([f"{REQUESTS}|3|1|2|0", f"{REQUESTS}|4|0|0|4", f"{REQUESTS}|5|5|0|0"]))
    assert figures(rows) == {("Tides", "Total_Item_Requests"): (6, 2, 4)}
    assert report.warnings == ("Several figures for the same content, metric and month are added up (row 17).",)


def test_a_providers_own_column_tells_rows_apart(read):
    report, rows = read(tsv([f"PDF|{REQUESTS}|3|1|2|0", f"HTML|{REQUESTS}|3|1|2|0"], f"Format|{HEADINGS}|{MONTHS}"))
    assert figures(rows) == {("Tides", "Total_Item_Requests"): (2, 4, 0)}
    assert report.warnings == ("'Format' is no column of TR, and is left out (row 15 and 1 more).",)


def test_the_total_of_one_month_is_that_month(read):
    _, rows = read(tsv([f"{REQUESTS}|6"], HEADINGS, Reporting_Period="Begin_Date=2024-02-01; End_Date=2024-02-29"))
    assert figures(rows) == {("Tides", "Total_Item_Requests"): (6,)}


def test_rows_never_lie_outside_the_filters(read):
    rows = [ROWS[0], ROWS[1].replace("Controlled", "Open")]
    full, _ = read(tsv(rows, Report_Filters="Access_Type=Controlled", Metric_Types="Total_Item_Requests"))
    assert full.header.filters == {"Access_Type": ("Controlled", "Open")}
    assert (len(full.header.metric_types), len(full.warnings)) == (2, 2)
    view, kept = read(tsv(rows, Report_ID="tr_j1"))
    assert view.header.filters["Access_Method"] == ("Regular",)
    assert list(figures(kept)) == [("Tides", "Total_Item_Requests")]
    assert "does not belong in TR_J1" in view.warnings[0]


def test_a_consortium_report_names_each_rows_member(read, refusal):
    headings = f"Institution_Name|Customer_ID|{HEADINGS}|{MONTHS}"
    report, rows = read(tsv([f"North|007|{ROWS[0]}", f"South|s|{ROWS[0]}"], headings))
    assert report.header.by_member
    assert [(row.customer_id, row.institution_name) for row in rows] == [("007", "North"), ("s", "South")]
    assert "row 16: it names no customer" in refusal(tsv([f"North|n|{ROWS[0]}", f"||{ROWS[0]}"], headings))
    assert not read(tsv([f"||{ROWS[0]}"], headings))[0].header.by_member


def test_one_report_may_follow_another(tmp_path):
    first, second = read_all(write(tmp_path / "both", tsv() + "\n" + tsv(ROWS[:1], Institution_ID="old:south")))
    assert figures(first[1]) == FIGURES
    assert (second[0].header.institution_ids, second[1][0].positions) == (("old:south",), {"Total_Item_Requests": 32})


def test_rows_that_do_not_fit_in_memory_come_back_whole(read, monkeypatch):
    monkeypatch.setattr(spool, "BATCH", 2)
    report, rows = read(tsv([f"T{n}|Harbour|Old||Journal|Open|No_License|{n}|0|{n}|0" for n in range(1, 6)]))
    assert figures(rows) == {(f"T{n}", "No_License"): (0, n, 0) for n in range(1, 6)}
    assert (report.row_count, report.totals) == (5, {"No_License": (0, 15, 0)})


def test_each_sheet_of_a_workbook_with_its_dates_and_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes for our customers"])
    for name in ("north", "south"):
        sheet = book.create_sheet(name)
        for row in cells(Release=5.1, Created=dt.datetime(2024, 4, 5), Institution_ID=name):
            sheet.append([int(cell) if str(cell).isdigit() else cell for cell in row])
        for month in (1, 2, 3):
            sheet.cell(14, 8 + month, dt.datetime(2024, month, 1))
    book.save(path := tmp_path / "both.xlsx")
    assert [(report.part, figures(rows)) for report, rows in read_all(path)] == [
        ("sheet north", FIGURES),
        ("sheet south", FIGURES),
    ]
    sheet["I15"] = 1.207
    book.save(path)
    with pytest.raises(Refusal, match=r"both.xlsx, sheet south, row 15: '1.207' is not a count"):
        read_all(path)
