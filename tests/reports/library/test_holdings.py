import io
from decimal import Decimal

import openpyxl
import pytest
from auditlog.models import LogEntry
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from lxml import html

from reports.core.errors import UserError
from reports.library.holdings import headings, money
from reports.models import Job, Title
from reports.models.holdings import Holding
from tests.reports.core.test_tables import workbook
from tests.support.clients import client_of
from tests.support.journals import journal
from tests.support.pages import table_rows
from tests.support.world import person

KBART = """publication_title\tprint_identifier\tonline_identifier\tdate_first_issue_online\ttitle_id
Renamed Studies\t\t2000-0022\t1990\tx
"Renamed Studies\t\t2000-0022\t2010\tx
Bridges\t1400000025\t\t\ty
Another Press's Journal\t1234-5679\t\t\tz
"""


@pytest.fixture
def library(world):
    Title.objects.update(online_issn="2000-0022", databases=["db1"])
    journal(world, "b1", name="Bridges and Arches", data_type="Book", isbn="978-1-4000-0002-9", doi="10.5555/B1")
    world.client, world.url = client_of(world.librarian), reverse("holdings", args=[world.platform.pk, world.north.pk])
    return world


def upload(library, content, url=None, **form):
    file = SimpleUploadedFile("ours.txt", content if isinstance(content, bytes) else content.encode())
    return library.client.post(url or library.url, {"file": file, **form}, follow=True)


def confirm(library, preview):
    (form,) = html.fromstring(preview.text).xpath("//form[input/@name='stated']")
    fields = {name: form.fields[name] for name in ("stated", "digest")}
    return library.client.post(library.url, fields, follow=True)


def held():
    rows = Holding.objects.values_list("year", "package", "title__key", "cost", "currency")
    return {tuple(key): cost and f"{cost} {currency}".strip() for *key, cost, currency in rows}


@pytest.mark.parametrize(
    ("text", "amount", "currency"),
    [
        ("1250", "1250.00", ""), ("£1,234.5", "1234.50", "GBP"), ("1.234,50 €", "1234.50", "EUR"),
        ("1\xa0234,5", "1234.50", ""), ("chf 1'200", "1200.00", "CHF"), ("$1,200", "1200.00", "$"),
        ("12,34,567", "1234567.00", ""), ("1.200.000", "1200000.00", ""), ("333.33333", "333.33", ""),
        ("0", "0.00", ""), ("A$ 90", "90.00", "AUD"), ("USD $1,250.00", "1250.00", "USD"), ("$5 CAD", "5.00", "CAD"),
        ("1 200,- kr", "1200.00", "kr"), ("₹500", "500.00", "INR"), ("99,90 zł", "99.90", "PLN"),
    ],
)  # fmt: skip
def test_amounts_as_people_write_them(text, amount, currency):
    assert money.amount(text) == (Decimal(amount), currency)


@pytest.mark.parametrize(
    "text", ["1.200", "-5", "free", "1,2,3", "NaN", "1e9", "9" * 40, "12 XYZ", "£5 EUR", "$5 EUR", "١٢"]
)
def test_amounts_that_are_refused(text):
    with pytest.raises(UserError):
        money.amount(text)


def test_kbart_with_the_forms_package_and_cost(library):
    page = upload(library, KBART.encode("utf-16"), year=2025, package="Deal", cost="€9.000,00").text
    assert held() == {(2025, "Deal", "j1"): None, (2025, "Deal", "b1"): None, (2025, "Deal", None): "9000.00 EUR"}
    assert "row 5 (Another Press&#x27;s Journal)" in page


def test_real_kbart_files_find_the_titles_that_they_loaded(site, shared):
    site.set_up(titles=None, items=None)
    client = client_of(person("librarian", "librarian", institution=site.institution("north")))
    for path in sorted((shared / "real" / "kbart").iterdir()):
        before = set(Title.objects.values_list("pk", flat=True))
        site.run("load", path)
        with path.open("rb") as file:
            answer = client.post("/api/v1/holdings/", {"file": file, "year": 2025, "package": path.name}).json()
        assert answer["left_out"] == []
        held_titles = set(Holding.objects.filter(package=path.name).values_list("title", flat=True))
        assert held_titles == set(Title.objects.values_list("pk", flat=True)) - before != set()


@pytest.mark.parametrize(
    "name", ["b1", "test:b1", "9781400000029", "9781400000029.0", "https://doi.org/10.5555/b1", "bridgés  AND arches"]
)
def test_a_title_by_any_of_its_names(library, name):
    upload(library, f"Our costs\n\nYear;Title;Price\n2025;{name};12,50\n", currency="eur")
    assert held() == {(2025, "", "b1"): "12.50 EUR"}


def test_excel_a_database_as_package_and_every_title(library):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [("year", "package", "title", "cost"), (2024, "First Collection", None, 700.5), (2025, "All", "*", 900)]:
        book.active.append(row)
    book.save(content)
    answer = upload(library, content.getvalue(), "/api/v1/holdings/").json()
    assert answer == {"stored": 5, "left_out": []}
    assert held() == {
        (2024, "First Collection", None): "700.50", (2024, "First Collection", "j1"): None,
        (2025, "All", None): "900.00", (2025, "All", "j1"): None, (2025, "All", "b1"): None,
    }  # fmt: skip


def test_an_upload_replaces_only_what_it_names_and_the_download_uploads_again(library):
    upload(library, "year,package,title,cost\n2024,,j1,1\n2025,,j1,2\n2025,,b1,3\n2025,A,,4\n2025,A,j1,\n2025,B,b1,\n")
    preview = upload(library, "year,package,title,cost\n2025,,j1,20\n2025,A,b1,\n2025,B,,50\n")
    assert table_rows(preview, "What would be replaced") == [
        ["River Studies", "2025", "2.00", "20.00"],
        ["River Studies", "2025", "no cost", "taken out of the package"],
    ]
    assert held()[2025, "", "j1"] == "2.00"
    confirm(library, preview)
    expected = {
        (2024, "", "j1"): "1.00", (2025, "", "j1"): "20.00", (2025, "", "b1"): "3.00", (2025, "A", None): "4.00",
        (2025, "A", "b1"): None, (2025, "B", None): "50.00", (2025, "B", "b1"): None,
    }  # fmt: skip
    assert held() == expected
    for file_format in ("tsv", "xlsx"):
        download = library.client.get(library.url, {"format": file_format}).content
        Holding.objects.all().delete()
        upload(library, download)
        assert held() == expected

    library.client.post(f"{library.url}delete/", {"year": 2025, "package": ""})
    assert set(expected) - set(held()) == {(2025, "", "j1"), (2025, "", "b1")}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2025,b1,a lot,", "row 3: column cost"),
        ("25,b1,1,", "row 3: column year"),
        (",b1,1,", "no year is given"),
        ("2025,b1,1,Euros", "row 3: column currency"),
        ("2025,b1,£1,EUR", "its cost is in GBP"),
        ("2025,j1,2,", "second cost for 2025"),
        ("2025,,2,", "neither a title nor a package"),
        ("2025,*,2,", "needs the name of their package"),
        ("2025,Twin,2,", "several titles fit"),
        ("2025,9.7814E+12,2,", "lost its last digits"),
        ("2025,b1,1,200,EUR", "it has 5 cells"),
    ],
)
def test_one_bad_row_changes_nothing_and_is_named(library, row, message):
    for key in ("t1", "t2"):
        journal(library, key, name="Twin")
    assert message in upload(library, f"year,title,cost,currency\n2025,j1,1,EUR\n{row}\n").text
    assert not held()


@pytest.mark.parametrize("content", [b"", b"\x00\xff\xfe" * 50, b"PK\x03\x04broken", b"title\n", b"just some words\n"])
def test_a_file_that_is_no_table_is_refused(library, content):
    assert upload(library, content, "/api/v1/holdings/", year=2025).status_code == 400


def test_costs_leave_no_trace_that_others_can_read(library):
    entries = LogEntry.objects.count()
    upload(library, "year,title,cost\n2025,j1,7654.32\n")
    assert "7,654.32" in library.client.get(reverse("renewals", args=[library.platform.pk, library.north.pk])).text
    for user in (library.publisher, library.manager, library.staff):
        page = client_of(user).get(reverse("renewals", args=[library.platform.pk, library.north.pk])).text
        assert "7,654" not in page and "/costs/" not in page
    assert client_of(library.neighbour).get("/api/v1/holdings/").json()["Report_Items"] == []
    assert not admin.site.is_registered(Holding)
    assert (LogEntry.objects.count(), Job.objects.count()) == (entries, 0)


@pytest.mark.parametrize(
    ("column", "spellings"),
    [
        ("cost", "Cost (GBP)|Price in €|Annual subscription fee|Net price excl. VAT|Cost, US$|GBP|Coût|cost_usd"),
        ("cost 2025", "2025 Price|Cost FY25|Cost 2024/25 (£)"),
        ("title", "Journal Title|Book title|Journal name|Titel|E-book title|Resource Name"),
        ("year", "Subscription year|Fiscal Year|FY|Année"),
        ("package", "Package title|Collection Name|Big deal"),
        ("currency", "Currency code|Price currency"),
        ("online_issn", "ISSN (Online)|Electronic ISSN"),
        ("print_isbn", "Print ISBN-13"),
        (
            None,
            "Cost per use|Cost centre|Publication year|Start year|Title count|Price increase %|VAT amount|Paid|2025",
        ),
    ],
)
def test_usual_headings(column, spellings):
    assert {each: headings.guess(each) for each in spellings.split("|")} == dict.fromkeys(spellings.split("|"), column)


def test_a_librarys_own_headings_are_read(library):
    upload(library, "year,title,cost,currency\n2025,j1,100,EUR\n")
    upload(library, "Subscription year,Journal Title,Cost (GBP)\n2024,River Studies,90\n", year=2025)
    upload(library, "Title;Price 2022;Price 2023 (€)\nb1;;7\nj1;5;6\n", year=2025, currency="CHF")
    assert held() == {
        (2025, "", "j1"): "100.00 EUR", (2024, "", "j1"): "90.00 GBP",
        (2023, "", "b1"): "7.00 EUR", (2023, "", "j1"): "6.00 EUR", (2022, "", "j1"): "5.00 CHF",
    }  # fmt: skip
    assert "its currency is GBP" in upload(library, "Title,Cost (GBP),Currency\nj1,1,USD\n", year=2025).text
    refusal = upload(library, "Title,List price,Net price\nj1,1,2\n", year=2025).text
    assert "has the column cost twice, as &#x27;List price&#x27; and &#x27;Net price&#x27;" in refusal


def test_a_column_that_a_file_lacks_erases_nothing(library):
    upload(library, "year,package,title,cost,currency\n2025,,j1,100,EUR\n2025,A,,50,GBP\n2025,A,b1,9,GBP\n")
    before = held()
    preview = upload(library, "package,title,Outlay\n,j1,1\nA,,2\nA,b1,3\n", year=2025)
    assert "These columns are not read: Outlay." in preview.text and "Holdings stored" not in preview.text
    assert "Holdings stored: 3." in confirm(library, preview).text
    assert held() == before
    answer = upload(library, "title,cost,Note\nj1,120,x\n", "/api/v1/holdings/", year=2025, preview="true").json()
    assert answer["replaced"] == ["2025, River Studies: 100.00 EUR, then 120.00 EUR"]
    assert (answer["warnings"], held()) == (["These columns are not read: Note."], before)
    assert "both will count: Bridges and Arches" in upload(library, "year,title,cost\n2025,b1,9\n").text


def test_a_preview_stores_only_what_it_showed_and_only_for_its_library(library):
    preview = upload(library, "year,title,cost\n2025,j1,1\n", preview="true")
    assert not held()
    upload(library, "year,title,cost\n2025,j1,2\n")
    fresh = confirm(library, preview)
    assert table_rows(fresh, "What would be replaced") == [["River Studies", "2025", "2.00", "1.00"]]
    library.client = client_of(library.neighbour)
    library.url = reverse("holdings", args=[library.platform.pk, library.south.pk])
    assert confirm(library, fresh).status_code == 400
    assert held() == {(2025, "", "j1"): "2.00"}


def test_every_sheet_with_its_numbers_and_their_currency(library):
    book = openpyxl.load_workbook(
        io.BytesIO(
            workbook(Journals=[["Title", "Cost"], ["j1", 494.844]], Books=[["Price", "ISBN"], [1.25, 9781400000029]])
        )
    )
    book["Books"]["A2"].number_format = "_-[$€-407]* #,##0.00_-;[Red]-#,##0.00"
    book["Journals"]["B2"].number_format = '"$"#,##0.00'
    book.save(content := io.BytesIO())
    assert "$ is the sign of several" in upload(library, content.getvalue(), year=2025).text
    upload(library, content.getvalue(), year=2025, currency="GBP")
    upload(library, workbook(**{year: [["Title", "Cost"], ["j1", 1]] for year in ("2023", "FY2024")}), year=2025)
    assert held() == {
        (2025, "", "j1"): "494.84 GBP", (2025, "", "b1"): "1.25 EUR",
        (2023, "", "j1"): "1.00", (2024, "", "j1"): "1.00",
    }  # fmt: skip


def test_a_sign_of_several_currencies_is_asked_about(library):
    table = 'year,title,cost\n2025,j1,"$1,250.00"\n'
    for content, form in (
        (table, {}),
        (table, {"currency": "EUR"}),
        ("year,title,Cost ($)\n2025,j1,5\n", {}),
        ("year,title,cost,currency\n2025,j1,5,$\n", {}),
        ("title\nj1\n", {"year": 2025, "package": "A", "cost": "$5"}),
    ):
        assert "$ is the sign of several currencies" in upload(library, content, **form).text
    assert not held()
    upload(library, table, currency="cad")
    assert held() == {(2025, "", "j1"): "1250.00 CAD"}


def test_uploads_take_the_fiscal_year_and_stored_years_keep_their_months(library):
    def months():
        return dict(Holding.objects.values_list("year", "first_month"))

    upload(library, "year,title\n2024,j1\n")
    assert "Set your fiscal year" in upload(library, "year,title\n2024/25,j1\n").text
    library.client.post(library.url.replace("holdings", "fiscal-year"), {"first_month": 7, "stored": "keep"})
    upload(library, "year,title\n2024,b1\n2024/25,j1\nFY26,j1\n")
    assert months() == {2024: 1, 2025: 7, 2026: 7}
    download = library.client.get(library.url, {"format": "xlsx"}).content
    Holding.objects.all().delete()
    upload(library, download)
    assert months() == {2024: 1, 2025: 7, 2026: 7}


def test_a_packages_cost_counts_once_however_many_rows_repeat_it(library):
    upload(library, "Package,Title,Title price,Package price\nDeal,j1,10,5000\nDeal,b1,,5000\n,j1,,\n", year=2025)
    assert held() == {
        (2025, "Deal", None): "5000.00", (2025, "Deal", "j1"): "10.00", (2025, "Deal", "b1"): None,
        (2025, "", "j1"): None,
    }  # fmt: skip
    assert (
        "Deal has a second cost" in upload(library, "package,title,package_cost\nDeal,j1,1\nDeal,b1,2", year=2024).text
    )
    journal(library, "j2", name="Lakes")
    preview = upload(library, "package,title,cost\nAll,j1,900\nAll,j2,900\nAll,b1,900\n", year=2023)
    assert "each counts: All (3 times 900.00)" in preview.text and len(held()) == 4


def test_a_package_is_the_same_in_any_letter_case(library):
    upload(library, "package,title,cost\nBig Deal,,100\nBIG DEAL,j1,\n", year=2025)
    confirm(library, upload(library, "title\nj1\n", year=2025, package="big  deal", cost="120"))
    assert held() == {(2025, "Big Deal", None): "120.00", (2025, "Big Deal", "j1"): None}


def test_an_order_number_that_equals_a_titles_id_does_not_take_its_cost(library):
    journal(library, "2", name="Numbered")
    upload(library, 'ID,Title,ISSN,Cost\n2,River Studies,,7\n3,Arches,"1234-5679; 9781400000029",5\n', year=2025)
    assert held() == {(2025, "", "j1"): "7.00", (2025, "", "b1"): "5.00"}
    preview = upload(library, "ID,Title,ISSN\n2,Another Press,1234-5679\n,Numbered,2000-0022\n2,,\n", year=2024)
    assert "titles: row 2 (Another Press) as Numbered, row 3 (Numbered) as River Studies." in preview.text
    assert len(held()) == 2


def test_merged_cells_hold_for_each_of_their_rows(library):
    def merged(*spans):
        rows = [["Year", "Package", "Title", "Cost"], [2024, "Deal", "j1", 10], [None, None, "b1", 20]]
        book = openpyxl.load_workbook(io.BytesIO(workbook(Ours=[*rows, [None, None, "b1"]])))
        for span in spans:
            book["Ours"].merge_cells(span)
        book.save(content := io.BytesIO())
        return content.getvalue()

    assert "row 3: its cost is merged" in upload(library, merged("D2:D3"), year=2025).text
    assert "They are for 2024, 2025." in upload(library, merged("A2:A3", "B2:B3"), year=2025).text
    assert held() == {(2024, "Deal", "j1"): "10.00", (2024, "Deal", "b1"): "20.00", (2025, "", "b1"): None}


def test_a_year_within_a_sheets_name_and_costs_in_thousands_are_not_taken_unseen(library):
    book = workbook(**{"Journals": [["Title", "Cost"], ["j1", 1]], "E-books 2019": [["Title", "Cost"], ["b1", 1]]})
    assert "The sheet E-books 2019 is read as holdings of 2019" in upload(library, book, year=2025).text
    assert "not read: Cost (k€)" in upload(library, "Title,Cost (k€)\nj1,5\n", year=2025).text
    assert not held()
