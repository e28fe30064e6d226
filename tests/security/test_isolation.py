"""What the walk over the routes cannot see: parts of a page or a file that its reader may not have."""

from dataclasses import replace

import pytest

from reports.core import jobs
from reports.core.errors import UserError
from reports.core.jobs.registry import kinds
from reports.models import Credential, Job
from tests.security.test_accounts import browser_of
from tests.support.pages import usage_url
from tests.support.world import person

MONTH = {"begin_date": "2025-01", "end_date": "2025-01"}
CELL = MONTH | {"report": "TR", "row.Metric_Type": "Total_Item_Requests"}


def test_only_a_consortiums_managers_read_its_members(world):
    Credential.objects.issue(world.group, api_key="key-of-group")
    by_member = MONTH | {"attributes_to_show": "Institution_Name", "format": "tsv"}
    clerk = person("clerk", "librarian", institution=world.group)
    for user, allowed in ((world.manager, True), (world.publisher, True), (clerk, False)):
        client = browser_of(user)
        for url, query, private in (
            (usage_url(world, "report-download", "tr", of="group"), by_member, b"North University"),
            ("/api/v1/reports/tr/", by_member | {"customer_id": "group"}, b"North University"),
            (usage_url(world, "sushi-page", of="group"), {}, b"key-of-group"),
        ):
            assert (private in client.get(url, query, follow=True).getvalue()) == allowed, (user, url)
        cell = client.get(usage_url(world, "explain", of="group"), CELL | {"row.Customer_ID": "north"})
        assert cell.status_code == (200 if allowed else 400)
    assert b"River Studies" in client.get("/api/v1/reports/tr/", MONTH).getvalue()


@pytest.mark.parametrize(
    ("who", "error", "shown"),
    [("librarian", ValueError, False), ("librarian", UserError, True), ("publisher", ValueError, True)],
)
def test_a_librarian_never_reads_an_unforeseen_error(world, monkeypatch, who, error, shown):
    def fail(run, explanation):
        raise error("Could not convert 192.0.2.77")

    monkeypatch.setitem(kinds(), "explain", replace(kinds()["explain"], function=fail))
    client = browser_of(getattr(world, who))
    page = client.post(usage_url(world, "explain"), query_params=CELL).url
    job = Job.objects.get(kind="explain")
    jobs.run_job(job.pk)
    for url in (page, f"/jobs/{job.pk}/progress/", f"/api/v1/explanations/{job.arguments['explanation']}/"):
        text = client.get(url).text
        assert ("192.0.2.77" in text, "on our side" in text) == (shown, not shown), url


def test_a_library_sees_who_may_read_its_costs(world):
    world.publisher.roles.create(kind="librarian", institution=world.north)
    text = browser_of(world.librarian).get(usage_url(world, "holdings")).text
    assert world.publisher.email in text and world.neighbour.email not in text


def test_a_librarians_write_token_asks_for_explanations_but_sends_no_logs(world, client):
    made = browser_of(world.librarian).post("/accounts/tokens/", {"name": "script", "scope": "write"})
    sent = {"headers": {"Authorization": f"Bearer {made.context['secret']}"}}
    assert client.post("/api/v1/explanations/", query_params=CELL, **sent).status_code == 202
    for url in ("/api/v1/uploads/", "/api/v1/events/"):
        assert client.post(url, b"a line\n", "text/plain", **sent).status_code == 404
