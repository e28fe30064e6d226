from ingest.setup.importers import kinds
from tests.reports.core.test_tables import workbook

HEADER = ["id", "name", "data_type"]
JOURNALS = [HEADER, ["j1", "Tides", "Journal"]]
BOOKS = [["Our books"], ["name", "id", "data_type", "Shelf"], ["Bridges", "b1", "Book", "A"]]


def read(tmp_path, name, **sheets):
    (tmp_path / name).write_bytes(workbook(**sheets))
    files = kinds.gather([tmp_path / name])
    records = [(each.kind, each.place, each.values) for file in files for each in kinds.read(file)]
    found = [(kind, place, values.get("id") or values["customer_id"]) for kind, place, values in records]
    return found, [message for file in files for message in (*file.errors, *file.warnings)]


def test_a_table_goes_on_in_every_sheet_that_fits(tmp_path):
    found, messages = read(tmp_path, "titles.xlsx", Journals=JOURNALS, Notes=[["Name"], ["Ann"]], Books=BOOKS)
    assert found == [("titles", "sheet Journals, row 2", "j1"), ("titles", "sheet Books, row 3", "b1")]
    assert messages == [
        "titles.xlsx: these columns are not read: Shelf.",
        "titles.xlsx: these sheets are not read: Notes.",
    ]


def test_sheets_named_after_tables_are_read_as_those(tmp_path):
    found, messages = read(
        tmp_path, "titles.xlsx", Titles=JOURNALS, Items=[HEADER, ["a1", "Ebb", "Article"]], Old=BOOKS
    )
    assert found == [("titles", "row 2", "j1"), ("items", "row 2", "a1")]
    assert messages[0] == "titles.xlsx: these sheets are not read: Old."


def test_kbart_in_two_sheets(tmp_path):
    header = ["publication_title", "title_id", "date_last_issue_online"]
    found, messages = read(
        tmp_path,
        "list.xlsx",
        Serials=[header, ["Tides", "j1", 2001], ["Tides", "j1"]],
        Books=[header, [], ["Ebb", "b1"]],
    )
    assert (found, messages) == ([("titles", "sheet Serials, row 3", "j1"), ("titles", "sheet Books, row 3", "b1")], [])


def test_institutions_in_one_sheet_and_their_ranges_in_another(tmp_path):
    ranges = [["customer_id", "first_ip", "last_ip"], ["north", "192.0.2.1", "192.0.2.9"]]
    found, messages = read(tmp_path, "institutions.xlsx", A=[["customer_id", "name"], ["north", "North"]], B=ranges)
    assert ([place for _, place, _ in found], messages) == (["sheet A, row 2", "sheet B, row 2"], [])
