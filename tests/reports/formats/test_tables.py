"""Text stays text."""

import io
import zipfile

import openpyxl
import pytest

from reports import formats
from reports.core.errors import UserError
from reports.formats import Table
from tests.support.press import tsv_cells, xlsx_cells

# As given, then as read from Excel.
TEXTS = {
    "=1+1": "=1+1",
    " \t=HYPERLINK(A1)": "=HYPERLINK(A1)",
    "+1": "+1",
    "-omics": "-omics",
    "@home": "@home",
    "a\tb\r\nc\u2028d\x85e": "a b c d e",
    "bell\x07 nul\0\uffff": "bell  nul",
    '"Quoted" first': '"Quoted" first',
    '"unclosed': '"unclosed',
    'a 12" record': 'a 12" record',
    "<b>R&D</b>": "<b>R&D</b>",
    "0001": "0001",
    "2025-01-01": "2025-01-01",
    "Gewässer 水 🌊": "Gewässer 水 🌊",
}


def written(table, format):
    return b"".join(formats.stream_table(table, format))


def test_no_text_runs_or_breaks_a_row_in_tsv():
    rows = tsv_cells(written(Table(["Text", "N"], [(text, -1) for text in TEXTS]), "tsv"))[1:]
    assert rows == [[f"'{text}" if text[0] in "=+-@" else text, "-1"] for text in TEXTS.values()]


def test_in_excel_text_is_text_and_numbers_are_numbers():
    table = Table(["Jan-2025", "N", "None", "Share"], [(text, 7, None, 0.5) for text in TEXTS], [("=Label", "5.1")])
    [sheet] = openpyxl.load_workbook(io.BytesIO(written(table, "xlsx"))).worksheets
    assert list(sheet.values) == [
        ("=Label", "5.1", None, None),
        (None,) * 4,
        ("Jan-2025", "N", "None", "Share"),
        *((text, 7, None, 0.5) for text in TEXTS.values()),
    ]
    assert {cell.data_type for cell in sheet["A"] if cell.value} == {"s"}
    assert (sheet["A3"].font.bold, sheet["A4"].font.bold) == (True, False)


def test_excel_gets_no_cell_that_it_would_refuse_or_change():
    data = written(Table(["Text"], [["x" * 40_000], ["a_x0041_b"]], name="a/b:[c]" * 9), "xlsx")
    assert len(xlsx_cells(data)[1][0]) == 32_767
    assert b"a_x005F_x0041_b" in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_too_many_rows_for_excel_are_refused_before_the_first_byte():
    formats.stream_table(Table(["N"], iter(()), row_count=1_048_575), "xlsx")
    with pytest.raises(UserError, match=r"1,048,577 rows.*TSV"):
        formats.stream_table(Table(["N"], iter(()), row_count=1_048_576), "xlsx")


def test_file_names_are_safe():
    assert formats.safe_name("../a/b", 'Köln "x"\r\n', "水", extension="tsv") == "a-b_Koln-x.tsv"
