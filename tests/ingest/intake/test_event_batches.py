import gzip
import json

import pytest
from django.core.files.storage import default_storage

from ingest.intake import event_batches, logs
from ingest.models import Log, Source
from ingest.models.uploads import SourceToken
from ingest.readers import limits
from reports.core import jobs
from reports.core.errors import UserError
from tests.ingest.readers.test_files import EVENT, zipped
from tests.support.logs import bearer
from tests.support.site import line

REQUEST = {"time": "2025-01-15T10:00:00Z", "action": "request", "item": "a1", "customer_id": "north"}
ANSWER = {"time": "2025-01-15T10:00:00Z", "action": "ai_response", "response_id": "r1", "chunks": [{"item": "a1"}]}


def sender(client, platform, name="app", scope="events", **fields):
    source = logs.find_source(platform, name)
    Source.objects.filter(pk=source.pk).update(**fields)
    headers = {"Authorization": f"Bearer {SourceToken.objects.issue(source=source, name='x', scope=scope)[1]}"}

    def send(body, key=""):
        body = body if isinstance(body, bytes | str) else json.dumps(body)
        return client.post("/api/v1/events/", body, "application/json", headers={**headers, "Idempotency-Key": key})

    return send


def test_a_batch_is_stored_before_the_answer_and_then_counted(site, client):
    send = sender(client, site.set_up().platform, log_format="combined")
    batch = [REQUEST, {**REQUEST, "action": "read"}]
    response = send(batch)
    answer = response.json()
    assert (response.status_code, answer["events"], answer["unreadable"]) == (201, 1, 1)
    assert [(each["line"], each["reason"]) for each in answer["problems"]] == [(2, "bad_event")]
    with default_storage.open(Log.objects.get(pk=answer["id"]).file) as file:
        assert json.load(file) == batch
    assert send(gzip.compress(b"time,action,item,customer_id\n2025-01-16,request,a2,north")).status_code == 201
    jobs.drain(site.platform)
    assert site.usage("north")["Total_Item_Requests"] == 2


def test_an_idempotency_key_belongs_to_one_batch_of_one_source(world, client):
    send, other = sender(client, world.platform), sender(client, world.platform, "other")
    first, again = send([REQUEST], "k1"), send([REQUEST], "k1")
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert send([ANSWER], "k1").status_code == 422
    assert other([ANSWER], "k1").status_code == 201
    assert Log.objects.count() == 2


def test_an_outside_service_sends_only_ai_responses_with_ids_of_its_own(site, client):
    platform = site.set_up().platform
    outside = sender(client, platform, "chat", "ai_responses", outside_ai=True)
    refused = outside([ANSWER, REQUEST])
    assert (refused.status_code, Log.objects.count()) == (403, 0)
    assert "line 2" in refused.json()["detail"]
    assert outside([{**ANSWER, "event_id": "1"}]).status_code == 201
    assert sender(client, platform)([{**ANSWER, "event_id": "1"}]).status_code == 201
    jobs.drain(platform)
    assert site.usage()["AI_Responses_Generated"] == 2


def test_a_token_for_uploads_sends_no_events(world, client):
    assert sender(client, world.platform, scope="uploads")([REQUEST]).status_code == 403


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("", 400, "no event"),
        ("[]", 400, "no event"),
        ('[{"time": "soon", "action": "search"}]', 400, "Line 1: The time is missing"),
        ('[{"time": ', 400, "not valid JSON"),
        (line("/pdf/a1"), 400, "Send other logs to /api/v1/uploads/"),
        (gzip.compress(b'{"time": 1736935200, "action": "search"}\n' * (limits.MOST_BATCH_EVENTS + 1)), 400, "50,000"),
        (b" " * (limits.LARGEST_BATCH + 1), 413, "at most 20 MB"),
    ],
    ids=["empty", "no events", "all bad", "cut", "web log", "too many", "too large"],
)
def test_a_refused_batch_changes_nothing(world, client, body, status, cause):
    headers = bearer(world.publisher, "write")
    response = client.post("/api/v1/events/?source=new", body, "application/json", headers=headers)
    assert response.status_code == status
    assert cause in response.json()["detail"]
    assert not Source.objects.exists()


def test_a_batch_with_a_corrupt_member_is_refused(tmp_path):
    path = tmp_path / "batch"
    path.write_bytes(zipped({"a": EVENT, "b.gz": gzip.compress(EVENT)[:-9]}))
    with pytest.raises(UserError, match=r"b\.gz is corrupt"):
        event_batches.check(path, tmp_path)
