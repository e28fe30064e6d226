import datetime as dt
import io

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from ingest.intake import logs, uploads
from ingest.models import Log
from ingest.models.uploads import Upload
from reports.core import jobs
from reports.core.errors import UserError
from tests.support.damage import damage, flip_a_bit
from tests.support.world import person

CONTENT = b"0123456789"


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(uploads, "CHUNK_BYTES", 4)


def begin(pages, **changes):
    return pages.post("upload-begin", **{"source": "web", "name": "a.log", "size": 10, "fingerprint": "1", **changes})


def send(pages, state, until=10):
    while state["received"] < until:
        state = pages.client.put(state["next"], CONTENT[state["received"] :][:4]).json()
    return state


def stored(log):
    with default_storage.open(log.file) as file:
        return file.read()


def test_an_upload_resumes_and_ignores_a_chunk_sent_twice(pages):
    start = begin(pages).json()
    send(pages, start, until=4)
    assert pages.client.put(start["next"], b"0123").json()["received"] == 4
    assert "Unfinished" in pages.get("logs").text
    assert begin(pages, fingerprint="another file").json()["received"] == 0

    assert pages.get("logs").context["source"] == "web"
    resumed = begin(pages, source="default").json()
    assert (resumed["received"], resumed["source"], pages.platform.sources.count()) == (4, "web", 1)
    send(pages, resumed)
    upload = Upload.objects.get(received=10)
    jobs.run_job(upload.job_id)
    assert stored(Log.objects.get()) == CONTENT
    assert not any(map(default_storage.exists, upload.chunks))


def test_a_damaged_chunk_becomes_no_log(pages):
    send(pages, begin(pages).json())
    upload = Upload.objects.get()
    damage(upload.chunks[1], flip_a_bit)
    jobs.run_job(upload.job_id)
    assert "does not fit its checksum" in Upload.objects.get().job.error
    assert not Log.objects.exists()


def test_of_two_requests_with_one_chunk_only_one_is_kept(pages):
    begin(pages)
    first, second = Upload.objects.get(), Upload.objects.get()
    uploads.add_chunk(first, 0, io.BytesIO(b"0123"), 4)
    uploads.add_chunk(second, 0, io.BytesIO(b"0123"), 4)
    assert (second.received, second.chunks) == (4, first.chunks)


def test_a_chunk_that_broke_off_is_not_acknowledged(pages):
    begin(pages)
    with pytest.raises(UserError, match="broke off after 2 of 4"):
        uploads.add_chunk(Upload.objects.get(), 0, io.BytesIO(b"01"), 4)
    assert Upload.objects.get().received == 0


def test_an_acknowledged_upload_outlives_a_failure_a_discard_and_the_sweep(pages, monkeypatch):
    send(pages, begin(pages).json())
    upload = Upload.objects.get()
    with monkeypatch.context() as patch:
        patch.setattr(logs, "store_log", lambda *_, **__: 1 / 0)
        jobs.run_job(upload.job_id)
    assert "Retry the job" in pages.post("upload-cancel", upload.pk).text
    Upload.objects.update(touched_at=timezone.now() - dt.timedelta(days=30))
    uploads.sweep()
    assert "1 job failed" in pages.get("overview").text

    upload.job.delete()
    uploads.sweep()
    jobs.run_job(Upload.objects.get().job_id)
    uploads.assemble(Upload.objects.get(), lambda fraction: None)  # A job may run twice.
    assert stored(Log.objects.get()) == CONTENT


def test_unfinished_uploads_are_discarded_or_swept(pages):
    for name in ("old", "discarded", "fresh"):
        send(pages, begin(pages, name=name).json(), until=4)
    chunks = {upload.name: upload.chunks[0] for upload in Upload.objects.all()}
    Upload.objects.filter(name="old").update(touched_at=timezone.now() - dt.timedelta(days=8))
    uploads.sweep()
    pages.post("upload-cancel", Upload.objects.get(name="discarded").pk)
    assert Upload.objects.get().name == "fresh"
    assert [name for name, chunk in chunks.items() if default_storage.exists(chunk)] == ["fresh"]


def test_bad_uploads_are_refused_before_a_byte_is_sent(pages, world, settings):
    for changes, status, cause in [
        ({"size": settings.MAX_UPLOAD_BYTES + 1}, 413, "limit of 20.0\xa0GB"),
        ({"size": 0}, 400, "is empty"),
        ({"size": "big"}, 400, "size"),
        ({"source": "a\nb"}, 400, "printable"),
    ]:
        answer = begin(pages, **changes)
        assert answer.status_code == status and cause in answer.json()["error"]
    assert not Upload.objects.exists()

    address = begin(pages, size=3).json()["next"]
    assert pages.client.put(address, b"0123").status_code == 400
    pages.client.force_login(person("colleague", "publisher", provider=world.provider))
    assert pages.client.put(address, b"012").status_code == 404


def test_without_javascript_one_bad_file_does_not_stop_the_others(pages):
    files = [SimpleUploadedFile(name, content) for name, content in (("a", CONTENT), ("b", b""), ("c", CONTENT))]
    assert "b is empty." in pages.post("logs", source="cdn", files=files).text
    assert [(log.name, log.source.name, stored(log)) for log in Log.objects.all()] == [
        ("c", "cdn", CONTENT),
        ("a", "cdn", CONTENT),
    ]
    assert "Choose at least one file." in pages.post("logs").text
