from django.core.files.uploadedfile import SimpleUploadedFile

from ingest.models.setup import ColumnMapping, SetupUpload
from ingest.setup import uploads
from tests.routes import Route


def upload(world, **fields):
    fields = {"platform": world.platform, "state": "previewed", **fields}
    return [SetupUpload.objects.create(provider=world.provider, user=world.publisher, names="items.csv", **fields).pk]


def table():
    return {"files": SimpleUploadedFile("institutions.csv", b"customer_id,name\nnorth,North University")}


def uploaded_table(world):
    sent = SetupUpload(provider=world.provider, platform=world.platform)
    uploads.receive(sent, table().values())
    return [sent.pk, sent.files.get().pk]


def mapping(world):
    return [ColumnMapping.objects.create(provider=world.provider, kind="items", columns=[]).pk]


def north(world):
    return [world.north.pk]


def credential(world):
    return [world.credential.pk]


PLAIN = ("setup-guide", "setup-platform", "setup-files", "setup-catalog", "setup-items", "setup-databases")
ROUTES = [
    # Any publisher may add a platform for their own provider, so a librarian is the outsider here.
    Route("setup-start", "user", status=404),
    Route("setup-first-files", "user", status=404),
    Route("setup-first-upload", "publisher", lambda world: upload(world, platform=None)),
    *(Route(name, "publisher") for name in (*PLAIN, "institutions", "institution-new")),
    Route("setup-preset", "publisher", method="post", data={"preset": "ojs"}),
    Route("setup-upload", "publisher", upload),
    Route("setup-upload", "publisher", upload, method="post", data={"discard": ""}),
    Route("setup-mapping", "publisher", uploaded_table),
    Route("setup-mapping-forget", "publisher", mapping, method="post"),
    Route("api:setup", "publisher", method="post", data=lambda world: table() | {"platform": "test"}),
    Route("api:setup-state", "publisher", upload),
    Route("institution", "publisher", north),
    Route("institution-edit", "publisher", north),
    Route("institution-edit", "publisher", north, method="post", data={"name": "Renamed"}),
    Route("institution-dates", "publisher", north),
    Route("institution-dates", "publisher", north, method="post", data={"row": "gone"}),
    Route("institution-end", "publisher", north),
    Route("institution-end", "publisher", north, method="post", data={"do": "reopen"}),
    Route("credential-issue", "publisher", north, method="post"),
    Route("credential-replace", "publisher", credential, method="post"),
    Route("credential-revoke", "publisher", credential, method="post"),
]
