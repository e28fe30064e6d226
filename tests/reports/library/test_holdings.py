import io
from decimal import Decimal

import openpyxl
import pytest
from auditlog.models import LogEntry
from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from reports.core.errors import UserError
from reports.library.holdings import money
from reports.models import Job, Title
from reports.models.holdings import Holding
from tests.support.clients import client_of
from tests.support.journals import journal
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


def held():
    rows = Holding.objects.values_list("year", "package", "title__key", "cost", "currency")
    return {tuple(key): cost and f"{cost} {currency}".strip() for *key, cost, currency in rows}


@pytest.mark.parametrize(
    ("text", "amount", "currency"),
    [
        ("1250", "1250.00", ""), ("£1,234.5", "1234.50", "GBP"), ("1.234,50 €", "1234.50", "EUR"),
        ("1\xa0234,5", "1234.50", ""), ("chf 1'200", "1200.00", "CHF"), ("$1,200", "1200.00", ""),
        ("12,34,567", "1234567.00", ""), ("1.200.000", "1200000.00", ""), ("333.33333", "333.33", ""),
        ("0", "0.00", ""),
    ],
)  # fmt: skip
def test_amounts_as_people_write_them(text, amount, currency):
    assert money.amount(text) == (Decimal(amount), currency)


@pytest.mark.parametrize("text", ["1.200", "-5", "free", "1,2,3", "NaN", "1e9", "9" * 40, "12 XYZ", "١٢"])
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
    "name", ["b1", "test:b1", "9781400000029", "9781400000029.0", "https://doi.org/10.5555/b1", "bridges  AND arches"]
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
    upload(library, "year,package,title,cost\n2025,,j1,20\n2025,A,b1,\n2025,B,,50\n")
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
