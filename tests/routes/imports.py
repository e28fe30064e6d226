from ingest.imports.uploading import uploads
from ingest.models.report_uploads import ReportUpload
from reports.core import storage
from reports.models.imports import ImportedReport
from tests.routes import Route


def upload(world):
    return [ReportUpload.objects.create(platform=world.platform, names="old.zip", state="previewed").pk]


def report(world):
    with storage.scratch() as folder:
        (folder / "tr").write_text("A report")
        file = storage.keep(folder / "tr", "imports")
    months = {"first_month": world.month.start, "last_month": world.month.start}
    return [ImportedReport.objects.create(platform=world.platform, state="available", file=file, **months).pk]


def sent(world):
    return [uploads.begin(world.platform, world.publisher, "tr.tsv", 3, "1").pk]


ROUTES = [
    Route("imports", "publisher"),
    Route("import", "publisher", report),
    Route("import-download", "publisher", report),
    Route("import-withdraw", "publisher", report),
    Route("import-withdraw", "publisher", report, method="post"),
    Route("import-new", "publisher"),
    Route("import-begin", "publisher", method="post", data={"name": "tr.tsv", "size": 3, "fingerprint": "1"}),
    Route("import-chunk", "publisher", lambda world: [*sent(world), 0], method="put", data=b"abc"),
    Route("import-leave-out", "publisher", sent, method="post"),
    Route("import-upload", "publisher", upload),
    Route("import-upload", "publisher", upload, method="post", data={"discard": ""}),
    Route("import-upload-withdraw", "publisher", upload),
]
