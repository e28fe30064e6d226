import datetime as dt
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.urls import reverse
from django.utils import timezone

from ingest.imports.uploading import batches, uploads
from ingest.intake import uploads as chunks
from ingest.models.report_uploads import ReportUpload, SentFile
from reports.core.jobs import run_job
from reports.models import Job, Month
from reports.models.imports import ImportedReport
from reports.usage.rows import Rows
from tests.ingest.imports.reading.test_files import zipped
from tests.support.report_files import ROWS, json51, tsv

SOUTH = {"Institution_Name": "South College", "Institution_ID": "old:south"}
ARCHIVE = {
    "north.json": json.dumps(json51()),
    "south.tsv": tsv([ROWS[0].replace("1207|1200", "17|10")], **SOUTH),
    "<b>odd.tsv": tsv([ROWS[0].replace("1207", "5")]),
}


def requests(institution):
    months = Month.objects.published().filter(start__year=2024)
    return sum(count for _, count in Rows.of(months, institution).sums(["month"], ["Total_Item_Requests"]))


@pytest.fixture
def page(client, world):
    """The publisher's browser, with a worker that finishes each job before the next page."""
    client.force_login(world.publisher)

    def visit(name, *args, data=None):
        url = reverse(name, args=[world.platform.pk, *args])
        response = client.get(url) if data is None else client.post(url, data)
        for pk in Job.objects.filter(state="waiting", kind__contains="port").values_list("pk", flat=True):
            run_job(pk)
        response = client.get(response.url) if response.status_code == 302 else response
        assert response.status_code == 200
        return response.getvalue().decode()

    return visit


def test_the_command_previews_and_imports_what_it_can(world, site):
    archive = site.write("old.zip", zipped(ARCHIVE))
    for flags, expected in ((["--preview"], (0, 0)), ([], (1207, 17)), ([], (1207, 17))):
        with pytest.raises(CommandError, match=r"old.zip/<b>odd.tsv is refused: row 15: its Reporting_Period_Total"):
            site.run("import_reports", "--platform", "test", *flags, archive)
        assert (requests(world.north), requests(world.south)) == expected
    assert ImportedReport.objects.count() == 2
    assert [each.state for each in ReportUpload.objects.first().outcomes.all()] == ["unchanged", "unchanged", "refused"]


def test_the_command_takes_a_customer_and_another_platform(world, site):
    path = site.write("tr.tsv", tsv(Institution_Name="Somewhere", Institution_ID=""))
    for flags, message in (([], "is no institution"), (["--customer-id", "west"], "west"), (["gone.tsv"], "no file")):
        with pytest.raises(CommandError, match=message):
            site.run("import_reports", "--platform", "test", *flags, path)
    site.run("import_reports", "--platform", "test", "--customer-id", "south", "--syndicated", "Hub", path)
    assert (ImportedReport.objects.get().other_platform.name, requests(world.south)) == ("Hub", 0)
    site.run("import_reports", "--platform", "test", "--customer-id", "south", path)
    assert requests(world.south) == 1207
    assert "for South College, 2024-01 to 2024-03, with 1,207 Total_Item_Requests" in site.messages


def test_an_archive_is_sent_previewed_imported_and_withdrawn(page, client, world, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 1000)
    content = zipped(ARCHIVE)
    state = json.loads(page("import-begin", data={"name": "old.zip", "size": len(content), "fingerprint": "1"}))
    while state["received"] < len(content):
        assert "has not all come" in page("import-new", data={})
        state = client.put(state["next"], content[state["received"] :][:1000]).json()
    assert "has no institution" in page("import-new", data={"customer_id": "west"})

    preview = page("import-new", data={})
    assert "2 files are ready" in preview and "&lt;b&gt;odd.tsv" in preview and "until it has them: Tides" in preview
    assert "Choose at least one file" in page("import-new", data={})
    upload = ReportUpload.objects.get()
    assert "are ready" in page("import-upload", upload.pk, data={"import": "", "syndicated": "Hub"})
    assert not ImportedReport.objects.exists(), "Other choices are previewed first."
    page("import-upload", upload.pk, data={"preview": ""})
    for _ in range(2):
        assert "2 files are imported. 1 was refused" in page("import-upload", upload.pk, data={"import": ""})
    assert (requests(world.north), requests(world.south), SentFile.objects.count()) == (1207, 17, 0)

    south = ImportedReport.objects.get(name="old.zip/south.tsv")
    assert "South College" in page("imports") and "Old Service" in page("import", south.pk)
    assert page("import-download", south.pk) == ARCHIVE["south.tsv"]
    page("import-withdraw", south.pk, data={})
    assert (requests(world.north), requests(world.south)) == (1207, 0)
    assert "Nothing is imported" in page("import-upload-withdraw", upload.pk, data={"reason": "Wrong year"})
    assert [each.state for each in upload.outcomes.all()] == ["withdrawn", "withdrawn", "refused"]


def test_an_import_that_broke_off_goes_on(page, world, monkeypatch):
    page("import-new", data={"files": SimpleUploadedFile("old.zip", zipped(ARCHIVE))})
    upload, described = ReportUpload.objects.get(), batches._described

    def break_after_storing_south(report, stored):
        assert "South" not in stored.customer
        return described(report, stored)

    with monkeypatch.context() as patch:
        patch.setattr(batches, "_described", break_after_storing_south)
        assert "has not come to its end" in page("import-upload", upload.pk, data={"import": ""})
    assert "2 files are imported" in page("import-upload", upload.pk, data={})
    assert ImportedReport.objects.filter(file_outcomes__upload=upload).count() == ImportedReport.objects.count() == 2
    assert (requests(world.north), requests(world.south)) == (1207, 17)


def test_what_nobody_imports_is_swept(page):
    page("import-new", data={"files": SimpleUploadedFile("tr.tsv", tsv().encode())})
    uploads.sweep()
    assert SentFile.objects.exists()
    ReportUpload.objects.update(created_at=timezone.now() - dt.timedelta(days=8))
    uploads.sweep()
    assert not SentFile.objects.exists() and not ReportUpload.objects.exists()
