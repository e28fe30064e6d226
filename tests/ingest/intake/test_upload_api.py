import errno
import hashlib

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from ingest.models import Log, Source
from ingest.models.uploads import SourceToken
from reports.core import jobs, storage
from tests.support.logs import bearer, make_log, make_source
from tests.support.queries import assert_steady_queries
from tests.support.site import line

URL = "/api/v1/uploads/"
CONTENT = f"{line('/pdf/a1')}\n{line('/style.css')}\n".encode()


def of_source(source, scope="uploads"):
    return {"Authorization": f"Bearer {SourceToken.objects.issue(source=source, name='cron', scope=scope)[1]}"}


def test_an_upload_is_counted_and_tells_what_became_of_its_lines(site, client):
    site.set_up()
    headers = of_source(Source.objects.create(platform=site.platform, name="web"))
    answer = client.put(f"{URL}access.log", CONTENT, headers=headers)
    assert (answer.status_code, answer.json()["state"]) == (201, "waiting")
    jobs.drain(site.platform)
    state = client.get(answer["Location"], headers=headers).json()
    assert client.get(answer["Location"].rstrip("/"), headers=headers).json() == state
    assert state.items() >= {"state": "counted", "lines": 2, "counted": 1, "dropped": {"no_rule": 1}}.items()
    assert site.usage("north")["Total_Item_Requests"] == 1


@pytest.mark.parametrize("content", [CONTENT, CONTENT * 20_000], ids=["in memory", "on disk"])
def test_each_way_of_sending_stores_the_same_bytes(world, client, content):
    options = {"headers": bearer(world.publisher, "write"), "query_params": {"source": "cdn", "name": "a.log"}}
    answers = [
        client.put(f"{URL}a.log", content, **options),
        client.post(URL, content, "application/x-www-form-urlencoded", **options),  # As curl --data-binary sends it.
        client.post(URL.rstrip("/"), content, "application/octet-stream", **options),
        client.post(URL, {"file": SimpleUploadedFile("a.log", content)}, **options),
    ]
    assert {each.json()["sha256"] for each in answers} == {hashlib.sha256(content).hexdigest()}
    for log in Log.objects.all():
        assert (log.name, log.source.name, log.uploaded_by) == ("a.log", "cdn", world.publisher)
        assert default_storage.size(log.file) == len(content)


def test_a_token_keeps_to_its_source_and_scope(world, client):
    own, other = make_log(world, "own.log"), make_log(world, "other.log", source="cdn")
    headers = of_source(own.source)
    assert [row["name"] for row in client.get(URL, headers=headers).json()["results"]] == ["own.log"]
    assert client.get(f"{URL}{other.pk}/", headers=headers).status_code == 404
    answer = client.put(f"{URL}a.log?source=cdn&platform=rival", CONTENT, headers=headers).json()
    assert (answer["platform"], answer["source"]) == ("test", "web")

    for narrower in (of_source(own.source, "events"), of_source(own.source, "ai_responses"), bearer(world.publisher)):
        assert client.put(f"{URL}a.log", CONTENT, headers=narrower).status_code == 403
        assert client.get(f"{URL}{own.pk}/", headers=narrower).status_code == 200


def test_a_refusal_names_its_cause_and_changes_nothing(world, client, settings):
    settings.MAX_UPLOAD_BYTES = 1024
    headers = bearer(world.publisher, "write")
    two = {"a": SimpleUploadedFile("a", CONTENT), "b": SimpleUploadedFile("b", CONTENT)}
    for answer, status, cause in [
        (client.put(f"{URL}a.log", b"x" * 1025, headers=headers), 413, "limit of 1.0\xa0KB"),
        (client.put(f"{URL}a.log", b"", headers=headers), 400, "a.log is empty"),
        (client.put(f"{URL}a.log?log_format=nonsense", CONTENT, headers=headers), 400, "nonsense"),
        (client.put(f"{URL}a.log?source={'s' * 101}", CONTENT, headers=headers), 400, "100 printable"),
        (client.post(URL, two, headers=headers), 400, "has 2 files"),
        (client.post(URL, b"x", "multipart/form-data", headers=headers), 400, "boundary"),
    ]:
        assert answer.status_code == status and cause in answer.json()["detail"], answer.json()
    assert not Log.objects.exists() and not Source.objects.exists()


def test_a_full_disk_is_not_acknowledged(world, client, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(storage, "keep", full)
    answer = client.put(f"{URL}a.log", CONTENT, headers=of_source(make_source(world)))
    assert answer.status_code == 507 and "No space left" in answer.json()["detail"]
    assert not Log.objects.exists()


def test_queries_do_not_grow(world, client):
    make_log(world)
    client.force_login(world.publisher)
    assert_steady_queries(client, URL, lambda: [make_log(world, source=name) for name in "abc"])
