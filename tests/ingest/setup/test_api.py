import datetime as dt

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from ingest.models.review import Change
from ingest.setup import api
from reports.core import jobs
from reports.models import Institution, Job, Platform, Usage
from reports.models.jobs import Worker
from reports.models.tokens import UserToken
from tests.support.site import line
from tests.support.world import person

EAST = "customer_id,name\neast,East Academy"


def caller(user, scope="write"):
    _, secret = UserToken.objects.issue(user=user, name="Sync", scope=scope)
    return Client(headers={"Authorization": f"Bearer {secret}"})


def send(client, query="", fields=None, **texts):
    files = [SimpleUploadedFile(name.replace("_", "."), text.encode()) for name, text in texts.items()]
    return client.post(f"/api/v1/setup/?{query}", {"files": files, **(fields or {})})


def has_east():
    return Institution.objects.filter(customer_id="east").exists()


def test_files_are_previewed_and_loaded_into_the_history(world):
    client = caller(world.publisher)
    for query, fields in (("preview=true", {}), ("preview", {}), ("", {"preview": "1"})):
        answer = send(client, query, fields, institutions_csv=EAST).json()
        assert (answer["state"], answer["summary"]["entries"][0]["new"], has_east()) == ("previewed", 1, False)
    table = "id,name,data_type,access_type\na1,Deltas,Article,Open"
    answer = send(client, "effective=2025-01-15", institutions_csv=EAST, items_csv=table).json()
    assert (answer["state"], has_east()) == ("loaded", True)
    assert client.get(answer["url"]).json() == answer
    assert world.item.access_changes.last().date == dt.date(2025, 1, 15)
    assert Change.objects.values_list("user", "via").get() == (world.publisher.pk, "api")
    again = client.post("/api/v1/setup/?name=institutions.csv", EAST, content_type="text/csv").json()
    assert (again["state"], again["summary"]["changes_something"]) == ("loaded", False)


@pytest.mark.parametrize(
    ("query", "texts", "message"),
    [
        ("", {"items_csv": "id,name,data_type\nx,X,Poem"}, "items.csv, row 2, column data_type"),
        ("", {"export_csv": EAST}, "Give its `kind`"),
        ("", {"items_csv": ""}, "items.csv is empty"),
        ("preveiw=true", {}, "preveiw: It is none of"),
        ("preview=maybe", {}, "preview: Must be a valid boolean"),
        ("preview=true&preview=false", {}, "given twice"),
        ("effective=tomorrow", {}, "effective: "),
        ("", {"platform_toml": 'id = "rival"'}, "belongs to another provider"),
    ],
)
def test_a_refusal_loads_nothing(world, query, texts, message):
    answer = send(caller(world.publisher), query, institutions_csv=EAST, **texts)
    assert (answer.status_code, has_east()) == (400, False)
    assert message in answer.json()["detail"]


def test_only_a_publishers_write_token_may(world):
    refused = [caller(world.publisher, "read"), caller(world.librarian), caller(world.analyst), caller(world.rival)]
    statuses = [send(each, "platform=test", institutions_csv=EAST).status_code for each in (*refused, Client())]
    assert (statuses, has_east()) == ([403, 403, 403, 404, 401], False)


def test_a_platform_file_makes_a_platform(world):
    assert send(caller(world.publisher), platform_toml='id = "new"\nname = "New"').status_code == 200
    assert Platform.objects.get(key="new").provider == world.provider


def test_a_slow_load_is_asked_about_later(world, monkeypatch):
    monkeypatch.setattr(api, "PATIENCE_SECONDS", 0)
    Worker.objects.create(name="busy", queue=jobs.COUNT, heartbeat_at=timezone.now())
    answer = send(client := caller(world.publisher), institutions_csv=EAST)
    assert (answer.status_code, answer.json()["state"], has_east()) == (202, "working", False)
    jobs.run_job(Job.objects.get(kind="load_setup").pk)
    assert (client.get(answer["Location"]).json()["state"], has_east()) == ("loaded", True)


def test_a_preview_names_published_figures_and_a_load_waits_for_review(site):
    site.set_up()
    site.ingest(line("/pdf/a1"))
    site.run("publish", "2025-01")
    Platform.objects.update(review_restatements=True)
    client = caller(person("sync", "publisher", provider=site.platform.provider))
    moved = {"institutions_csv": "customer_id,name,ip_ranges\nnorth,North University,203.0.113.0/24"}
    figures = send(client, "preview=true&effective=2025-01-01", **moved).json()["published_figures"]
    wanted = {"month": "2025-01", "customer_id": "north", "metric_type": "Total_Item_Requests", "before": 1, "after": 0}
    assert any(wanted.items() <= figure.items() for figure in figures)
    assert send(client, "effective=2025-01-01", **moved).json()["waits_for_review"]
    assert Usage.objects.of(site.platform.months.all(), site.institution("north")).exists()
