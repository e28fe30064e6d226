from auditlog.models import LogEntry
from django.core.files.uploadedfile import SimpleUploadedFile

from ingest.models import Log, Source
from ingest.models.uploads import SourceToken
from reports.core import jobs
from reports.models import Job
from tests.support.logs import make_log, make_source
from tests.support.site import line


def test_a_log_is_explained_withdrawn_and_brought_back(site, site_pages):
    def approve(reason):
        jobs.drain(site.platform)
        site.run("review", "--approve", "--reason", reason)

    site.ingest(line("/pdf/a1"), line("/pdf/a2"), line("/pdf/a1", status=404), "<script>rubbish")
    site.publish()
    log = Log.objects.get()
    page = site_pages.get("log", log.pk)
    assert (page.context["counted"], page.context["dropped_lines"]) == (2, 2)
    assert {each.reason: each.samples[0]["line"] for each in page.context["dropped"]} == {"status": 3, "malformed": 4}
    assert "&lt;script&gt;rubbish" in page.text

    assert "January 2025" in site_pages.get("log-withdraw", log.pk).text
    assert Log.objects.get().state == "counted"
    site_pages.post("log-withdraw", log.pk)
    approve("A wrong log was withdrawn.")
    assert site.usage() == {}
    assert LogEntry.objects.get_for_object(log).get().actor_email == "publisher@example.org"
    assert "A wrong log was withdrawn." in site_pages.get("month", "2025-01").text

    site_pages.post("log-retry", log.pk)
    approve("It was right after all.")
    assert site.usage()["Total_Item_Requests"] == 2


def test_a_failed_log_says_why_and_is_retried_with_a_format(site, site_pages):
    own_format = b"GET /pdf/a1 HTTP/1.1;200;192.0.2.5;[15/Jan/2025:10:00:00 +0000]\n"
    site_pages.post("logs", files=SimpleUploadedFile("odd.log", own_format))
    jobs.drain(site.platform)
    log = Log.objects.get(state="failed")
    assert "could not be read" in site_pages.get("log", log.pk).text
    assert "1 log failed" in site_pages.get("overview").text

    assert "nonsense" in site_pages.post("log-retry", log.pk, log_format="nonsense").text
    assert Log.objects.get().state == "failed"
    site_pages.post("log-retry", log.pk, log_format="%r;%>s;%h;%t")
    jobs.drain(site.platform)
    assert site.usage("north")["Total_Item_Requests"] == 1
    assert "log failed" not in site_pages.get("overview").text


def test_a_deleted_log_stays_as_it_is(world, pages):
    log = make_log(world, state="deleted")
    assert "retention time" in pages.post("log-retry", log.pk).text
    assert "closed month" in pages.post("log-withdraw", log.pk).text
    assert Log.objects.get().state == "deleted"


def test_the_overview_has_recent_warnings_and_a_reading_that_stopped(world, pages):
    make_log(world).warnings.create(stage="overlap", kind="overlap", text="Two sources hold the same traffic.")
    job = Job.objects.create(
        kind="read_log", queue="count", platform=world.platform, state="failed", error="No memory."
    )
    stopped = make_log(world, "b.log", state="waiting", job=job)
    assert "Two sources hold the same traffic." in pages.get("overview").text
    assert "No memory." in pages.get("overview").text and "No memory." in pages.get("log", stopped.pk).text
    pages.post("log-withdraw", stopped.pk)
    assert "No memory." not in pages.get("overview").text


def test_a_watched_folders_problem_is_shown_and_does_not_stop_the_form(world, pages):
    source = make_source(world, watched_folder="/no/such/folder", watch_problem="It is not mounted.")
    assert "It is not mounted." in pages.get("overview").text
    page = pages.post("source", source.pk, schedule="ended").text
    assert "Saved web." in page and "It is not mounted." in page


def test_logs_are_filtered(world, pages):
    make_log(world, "a.log")
    failed = make_log(world, "b.log", source="cdn", state="failed")
    for query in ({"state": "failed"}, {"q": "B."}, {"source": failed.source_id}):
        assert list(pages.get("logs", **query).context["page"]) == [failed]
    assert pages.get("logs", source="x", state="y", page="z").status_code == 200


def test_jobs_show_their_cause_but_not_a_librarians(world, pages):
    failed = {"platform": world.platform, "state": "failed"}
    ours = Job.objects.create(kind="settle", queue="count", error="The disk is full.", **failed)
    theirs = Job.objects.create(kind="export", queue="quick", user=world.librarian, error="Private", **failed)
    page = pages.get("jobs", state="failed").text
    assert "The disk is full." in page and "Private" not in page
    assert pages.post("job-retry", theirs.pk).status_code == 404
    pages.post("job-retry", ours.pk)
    assert Job.objects.get(pk=ours.pk).state == "waiting"
    assert "Only a failed job" in pages.post("job-retry", ours.pk).text


def test_the_overview_forgets_a_failure_once_the_work_is_done(world, pages):
    Job.objects.create(kind="settle", queue="count", platform=world.platform, state="failed")
    assert "1 job failed" in pages.get("overview").text
    Job.objects.create(kind="settle", queue="count", platform=world.platform, state="done")
    assert "job failed" not in pages.get("overview").text


def test_a_source_is_added_changed_and_deleted_but_its_folder_is_not_a_publishers(world, pages):
    form = {"name": "cdn", "schedule": "daily", "watched_folder": "/srv/logs"}
    pages.post("sources", **form)
    assert "already has a source" in pages.post("sources", **form).text
    source = Source.objects.get()
    assert "log_format" in pages.post("source", source.pk, **form, log_format="nonsense").context["form"].errors
    pages.post("source", source.pk, **form | {"name": "new", "schedule": "ended", "outside_ai": "on"})
    assert Source.objects.values_list("name", "schedule", "outside_ai", "watched_folder").get() == (
        "cdn", "ended", False, "",
    )  # fmt: skip
    assert Job.objects.filter(kind="settle").exists()

    used = make_log(world).source
    for each in (source, used):
        pages.post("source-delete", each.pk)
    assert list(Source.objects.all()) == [used]


def test_a_sources_token_comes_with_its_curl_line(world, pages):
    page = pages.post("source-token", make_source(world).pk, name="cron", scope="uploads")
    secret = page.context["secret"]
    assert f'Bearer {secret}" -T access.log.gz http://127.0.0.1:8000/api/v1/uploads/' in page.context["curl"]
    assert secret not in pages.post("source-token-revoke", SourceToken.objects.with_secret(secret).get().pk).text
    assert not SourceToken.objects.active().exists()

    outside = make_source(world, "assistant", outside_ai=True)
    assert "scope" in pages.post("source-token", outside.pk, name="x", scope="uploads").context["token_form"].errors
    assert "/api/v1/events/" in pages.post("source-token", outside.pk, name="x", scope="ai_responses").context["curl"]
