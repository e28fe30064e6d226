from ingest.models.uploads import SourceToken, Upload
from reports.models import Job
from reports.models.tokens import UserToken
from tests.routes import Route
from tests.support.logs import bearer, make_log, make_source


def log(world):
    return [make_log(world).pk]


def warning(world):
    return [make_log(world).warnings.create(stage="reading", kind="empty", text="It has no lines.").pk]


def source(world):
    return [make_source(world).pk]


def token(world):
    return [SourceToken.objects.issue(source=make_source(world), name="cron")[0].pk]


def upload(world):
    return [Upload.objects.create(source=make_source(world), user=world.publisher, name="a.log", size=3).pk]


def job(world):
    return [Job.objects.create(kind="settle", queue="count", platform=world.platform, state="failed").pk]


def january(world):
    return ["2025-01"]


def api(name, owner, args=lambda world: [], query=None, body=None, **options):
    """Called with each person's token, which names the owner's platform and institution."""

    def request(world, user):
        keywords = {"query_params": {"platform": "test", **(query or {})}, "data": body or None}
        if body:
            keywords["content_type"] = "text/plain"
        return keywords | {"headers": bearer(user, UserToken.Scope.WRITE) if user else {}}

    return Route(f"api:{name}", owner, args, request=request, **options)


PAGES = (
    "overview", "logs", "calendar", "findings", "findings-institutions", "findings-urls", "findings-robots",
    "sources", "jobs",
)  # fmt: skip
NORTH = {"customer_id": "north"}

ROUTES = [
    *(Route(name, "publisher") for name in PAGES),
    Route("ai-agents", "analyst"),
    Route("ai-services", "analyst"),
    Route("sharing", "publisher", method="post"),
    Route("logs", "publisher", method="post"),
    Route("log", "publisher", log),
    Route("log-retry", "publisher", log, method="post"),
    Route("log-withdraw", "publisher", log, method="post"),
    Route("log-source", "publisher", log, method="post", data={"source": "cdn"}),
    Route("log-preview", "publisher", method="post"),
    Route("log-fields", "publisher"),
    Route("log-fields", "publisher", method="post", data={"ip": "client", "do": "save"}),
    Route("warning-accept", "publisher", warning, method="post"),
    Route("source-warnings", "publisher", source, method="post"),
    Route("upload-begin", "publisher", method="post", data={"name": "a.log", "size": 3, "fingerprint": "1"}),
    Route("upload-chunk", "publisher", lambda world: [*upload(world), 0], method="put", data=b"abc"),
    Route("upload-cancel", "publisher", upload, method="post"),
    Route("month", "publisher", january),
    Route("month-preview", "publisher", january, data={"format": "tsv"}, status=200),
    Route("publish", "publisher", method="post", data={"first": "2025-01"}),
    Route("unpublish", "publisher", method="post", data={"first": "2025-01", "reason": "A slip."}),
    Route("month-complete", "publisher", method="post", data={"first": "2025-01"}),
    Route("recount", "publisher", method="post", data={"first": "2025-01"}),
    Route("findings-imports", "publisher"),
    Route("findings-table", "publisher", lambda world: ["items"]),
    Route("source", "publisher", source),
    Route("source-delete", "publisher", source, method="post"),
    Route("source-token", "publisher", source, method="post", data={"name": "cron", "scope": "uploads"}),
    Route("source-token-revoke", "publisher", token, method="post"),
    Route("job-retry", "publisher", job, method="post"),
    Route("platform-tokens", "publisher"),
    Route("api-tokens", "user"),
    Route("api:root", "anyone"),
    Route("api:docs", "anyone"),
    Route("api:schema", "anyone"),
    Route("api:elsewhere", "anyone", lambda world: ["nowhere"], status=404),
    api("platforms", "user"),
    api("reports", "user"),
    # Any library of the provider may read these. The tests of the API try other providers.
    *(api(name, "user") for name in ("months", "databases", "titles", "items")),
    api("institutions", "librarian", hides="North University"),
    api("usage", "librarian", query=NORTH),
    api("report", "librarian", lambda world: ["tr_j1"], query=NORTH),
    api("uploads", "publisher", lambda world: log(world)[:0], hides="access.log"),
    api("uploads", "publisher", method="post", body="line"),
    api("upload", "publisher", log),
    api("named-upload", "publisher", lambda world: ["access.log"], method="put", body="line"),
]
