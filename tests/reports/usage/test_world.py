"""The World, as a librarian has it."""

import itertools

import pytest
from django.utils import timezone
from lxml import html

from reports.counter.vocabulary import WORLD_ID
from reports.models import Month, Restatement
from reports.models.portal import Export
from reports.portal import builder
from tests.routes.analyses import NUMBER
from tests.routes.portal import USAGE
from tests.security.test_accounts import browser_of
from tests.support.pages import page_text, run_jobs, tiles, usage_url

BY_INSTITUTION = {"attributes_to_show": ["Institution_Name", "Customer_ID"], "format": "tsv"}


def world_url(world, name, *args):
    return usage_url(world, name, *args, of=None)


def test_pages_and_both_apis_follow_the_platforms_switches(world):
    client, rival = browser_of(world.librarian), browser_of(world.rival_librarian)
    dashboard = world_url(world, "dashboard")
    harvest = {"customer_id": WORLD_ID, "api_key": "key-of-north", "begin_date": "2025-01", "end_date": "2025-01"}
    for shared, public in itertools.product((True, False), repeat=2):
        world.platform.global_reports, world.platform.public_usage = shared, public
        world.platform.save()
        answers = [
            client.get(dashboard).status_code == 200,
            client.get("/api/v1/usage/", {"customer_id": WORLD_ID}).status_code == 200,
            "Switch institution" in client.get(usage_url(world, "dashboard")).text,
            f'href="{dashboard}"' in client.get(usage_url(world, "switch")).text,
        ]
        assert answers == [shared or public] * 4
        assert (client.get("/sushi/r51/reports/pr", harvest).status_code == 200) == shared
        assert rival.get(dashboard).status_code == 404


def test_it_names_no_other_institution_and_has_no_open_month(world):
    world.use(audiences=[world.south, None], total_item_requests=70)
    world.use("2025-02", total_item_requests=8888)
    Month.objects.filter(start="2025-02-01").update(state="open")
    Restatement.objects.create(month=world.month, reason="South College's range").institutions.set([world.south])
    gone = Month.objects.create(platform=world.platform, start="2024-12-01", unpublished_at=timezone.now())
    Restatement.objects.create(month=gone, kind="unpublished", reason="South College's proxy")
    client = browser_of(world.librarian)
    assert "December 2024 was taken back" in page_text(client.get(world_url(world, "dashboard")))
    assert tiles(client.get(world_url(world, "dashboard")))["Total requests"][0] == "72"
    asks = [{}, BY_INSTITUTION, {"download": "csv", "format": "tsv", "to": "2025-02", "end_date": "2025-02"}]
    for (name, args), query in itertools.product(USAGE.items(), asks):
        response = client.get(world_url(world, name, *args(world)), query, follow=True)
        text = response.getvalue().decode(errors="replace")
        assert response.status_code == 200, (name, query)
        assert not any(secret in text for secret in ("South", "Library Group", "8888", "8,888")), (name, query)
    for name in ("members", "members-zip", "sushi-page", "renewals", "costs", "holdings", "surveys"):
        assert client.get(world_url(world, name)).status_code == 404, name
    assert client.get(world_url(world, "explain"), NUMBER).status_code == 200
    for more in ({"row.Customer_ID": "south"}, {"month": "2025-02", "preview": "on"}):
        assert client.get(world_url(world, "explain"), NUMBER | more).status_code == 400
    assert "South College's range" in page_text(browser_of(world.publisher).get(world_url(world, "alerts")))


def test_an_explanation_is_withdrawn_with_the_world(world):
    client = browser_of(world.librarian)
    started = client.post("/api/v1/explanations/", query_params=NUMBER | {"customer_id": WORLD_ID}).json()
    assert client.get(f"/api/v1/explanations/{started['id']}/").status_code == 202
    world.platform.global_reports = False
    world.platform.save()
    assert client.get(f"/api/v1/explanations/{started['id']}/").status_code == 404


@pytest.mark.parametrize(("query", "status"), [(BY_INSTITUTION, 404), ({"format": "tsv"}, 200)])
def test_a_former_publisher_keeps_only_the_files_that_a_librarian_could_make(world, monkeypatch, query, status):
    monkeypatch.setattr(builder, "QUICK_ROWS", 0)
    client = browser_of(world.publisher)
    client.get(world_url(world, "report-download", "tr"), query)
    run_jobs()
    file = world_url(world, "export-file", Export.objects.get().pk)
    assert client.get(file).status_code == 200
    world.publisher.roles.update(kind="librarian", provider=None, institution=world.north)
    assert client.get(file).status_code == status


def test_every_link_on_the_way_to_another_audience_opens(world, client):
    client.force_login(world.manager)
    titles = html.fromstring(client.get(usage_url(world, "titles", of="group")).text)
    switch = html.fromstring(client.get(*titles.xpath("//a[starts-with(., 'Switch institution')]/@href")).text)
    links = switch.xpath("//a[starts-with(@href, '/usage/')]/@href")
    assert usage_url(world, "titles") in links
    assert {client.get(link).status_code for link in links} == {200}
