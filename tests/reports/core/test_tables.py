import datetime as dt
import io
import zipfile

import openpyxl
import pytest

from reports.core.errors import UserError
from reports.core.tables import open_table
from reports.core.tables.dates import parse_time

CLEAN = 'id,name,date\n1,"Müller, Café",2024-05-01\n2,Señor’s “Tide”,2024-12-25\n'
EXPECTED = [("1", "Müller, Café", dt.date(2024, 5, 1)), ("2", "Señor’s “Tide”", dt.date(2024, 12, 25))]


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_part(content, name, data):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, data if part == name else old.read(part))
    return changed.getvalue()


EXCEL = workbook(
    Notes=[["About"]],
    Data=[["Our list"], [], [None, "ID", "Name", "Date"], *([None, float(n), *rest] for n, *rest in EXPECTED)],
)


@pytest.fixture
def read(tmp_path):
    def rows(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = open_table(path, ["id", "name", "date"], required=["id", "name"], **options)
        return [
            row.problem or (row.cells["id"], row.cells["name"], table.date(row.cells["date"], "date"))
            for row in table.rows()
        ]

    return rows


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman")
    },
    "line ends": CLEAN.replace("\n", "\r"),
    "semicolons": "sep=;\nid;name;date\n1;Müller, Café;01.05.2024\n2;Señor’s “Tide”;25.12.2024",
    "title rows": f"Our list, by name\n,,\n\n{CLEAN}\n,,\n",
    "headings": CLEAN.replace("id,name,date", " ID , Name*,DATE,Notes,"),
    "two files joined": CLEAN.replace("\n2", "\n\ufeffid,name,date\n2"),
    "month first": CLEAN.replace("2024-05-01", "5/1/2024").replace("2024-12-25", "12/25/24"),
    "day first": CLEAN.replace("2024-05-01", "01/05/2024").replace("2024-12-25", "25/12/2024"),
    "digits kept as text": CLEAN.replace("\n1,", '\n="1",'),
    "line break in a note": CLEAN.replace("date\n", "date,note\n").replace("-01\n", '-01,"one\ntwo"\n'),
    "excel": EXCEL,
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_reads_the_same(read, way):
    assert read(SAVED[way]) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Вестник Московского университета"), ("cp1250", "Łódzkie Studia Społeczne i Książki")],
)
def test_other_code_pages(read, encoding, name):
    assert read(f"id,name,date\n1,{name},2024-05-01".encode(encoding))[0][1] == name


@pytest.mark.parametrize(
    "text",
    ["2024-05-01T10:00:00Z", "2024/5/1", "20240501", "1.5.24", "1 May 2024", "May 1st, 2024", "01-May-24", "May 2024",
     "2024-05", "1. Mai 2024", "1 de mayo de 2024", "45413", "Wednesday, May 1, 2024 3:04 PM", "2024年5月1日"],
)  # fmt: skip
def test_date_spellings(text):
    assert parse_time(text).date() == dt.date(2024, 5, 1)


def test_an_ambiguous_date_needs_an_order(read):
    text = "id,name,date\n1,A,01/02/2024"
    with pytest.raises(UserError, match="'01/02/2024' could have the day or the month first"):
        read(text)
    assert read(text, date_order="mdy")[0][2] == dt.date(2024, 1, 2)


def test_a_row_with_too_many_cells_is_not_trusted(read):
    assert "4 cells, but the header has 3" in read("id,name,date\n1,Müller, Café,2024-05-01")[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is a header"),
        ("id,title\n1,A", "row 1 lacks the column name"),
        ("id,name,Name\n", "has the column name twice"),
        ('id,name,date\n1,"A,2024-05-01\n2,B,2024-05-01', "row 2 opens a quotation mark"),
        ('id,name,date\n1,"A,2024-05-01\n2,B,2024-05-01\n3,"C,2024-05-01', "row 2 opens a quotation mark"),
        ('id,name,date\n1,"A,2024-05-01\n2,"B,2024-05-01', "row 2 opens a quotation mark"),
        ("id,name,date\n1,A,2024-02-30", "is not a date"),
        ("id,name,date\n" + "x" * (5 << 20), "line 2 is longer"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (EXCEL[:-100], "damaged"),
        (with_part(EXCEL, "xl/worksheets/sheet3.xml", b" " * (20 << 20)), "unpacks to 20 MiB"),
        (with_part(EXCEL, "xl/workbook.xml", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "XML entities"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(UserError, match=cause):
        read(content)


def test_one_workbook_may_hold_several_tables(site):
    titles = [["id", "name", "data_type", "isbn", "yop"], [7, "Weirs", "book", 306406152, 2021.0]]
    items = [["id", "name", "data_type", "title_id", "publication_date"], [8, "Stone", "Book segment", 7, 2022]]
    site.set_up().load(site.write("catalog.xlsx", workbook(Items=items, Titles=titles)))
    item = site.platform.items.get(key="8")
    assert (item.yop, item.title.isbn, item.title.yop) == (2022, "978-0-306-40615-7", 2021)
