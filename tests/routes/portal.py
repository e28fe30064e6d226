from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from reports.models import Job
from reports.models.portal import Export, SavedReport
from tests.routes import Route


def job(world):
    return [Job.objects.create(kind="export", queue="quick", platform=world.platform, user=world.librarian).pk]


def export(world, **owner):
    file = default_storage.save("exports/report", ContentFile(b"figures"))
    return [Export.objects.create(platform=world.platform, name="report.tsv", file=file, **owner).pk]


def own_export(world):
    return export(world, institution=world.north, user=world.librarian)


def saved(world):
    owner = {"user": world.librarian, "platform": world.platform, "institution": world.north}
    return [SavedReport.objects.create(**owner, name="Journals", report="TR_J1", query="release=5.1").pk]


def public(more=lambda world: []):
    def arguments(world):
        world.platform.public_usage = True
        world.platform.save()
        return [world.platform.pk, *more(world)]

    return arguments


# These are an institution's pages, and for the publisher also The World's.
USAGE = {
    **dict.fromkeys(
        ["dashboard", "switch", "titles", "databases", "items", "ai", "builder", "saved-reports", "alerts"],
        lambda world: [],
    ),
    **dict.fromkeys(["title", "title-items"], lambda world: [world.title.pk]),
    "database": lambda world: [world.database.pk],
    "item": lambda world: [world.item.pk],
    **dict.fromkeys(["report", "report-download", "save-report"], lambda world: ["tr"]),
}

ROUTES = [
    Route("home", "user"),
    Route("places", "user"),
    Route("job-progress", "librarian", job, private=True),
    Route("platform-home", "analyst"),
    Route("global-usage", "analyst"),
    Route("countries", "analyst", status=200),
    *(Route(name, owner, args, status=200) for name, args in USAGE.items() for owner in ("librarian", "analyst")),
    Route("members", "manager"),
    Route("members-zip", "manager"),
    Route("members-zip", "manager", method="post", data={"reports": "PR", "format": "tsv"}, status=302, analysts=True),
    Route("export", "librarian", own_export, private=True),
    Route("export-file", "librarian", own_export, private=True),
    Route("change-saved-report", "librarian", saved, private=True),
    Route("delete-saved-report", "librarian", saved, "post", private=True),
    Route("sushi-page", "librarian", hides="key-of-north"),
    Route("replace-own-key", "librarian", lambda world: [world.credential.pk], "post"),
    Route("public-platform", "anyone", lambda world: [world.platform.pk]),
    Route("public-usage", "anyone", public()),
    Route("public-report", "anyone", public(lambda world: ["tr"])),
    Route("public-report-download", "anyone", public(lambda world: ["tr"]), status=200),
    Route("public-export", "anyone", public(export)),
    Route("public-export-file", "anyone", public(export)),
]
