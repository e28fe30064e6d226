import datetime as dt
import json
import logging
import math
import time
from types import SimpleNamespace

import pytest
from celery.beat import ScheduleEntry
from django.core.management import call_command
from django.db import OperationalError
from django.urls import resolve
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from counterweb import celery
from counterweb.monitoring import checks, logs
from counterweb.serving.commands import log_wrong_secret
from reports.models import Credential, Job
from reports.models.jobs import LastRun, Worker
from tests.support.site import line


def test_health_needs_a_recent_heartbeat(db, client):
    assert client.get("/healthz").status_code == 503
    Worker.objects.create(name="elsewhere", queue="count", heartbeat_at=timezone.now())
    assert client.get("/healthz").status_code == 200
    Worker.objects.update(heartbeat_at=timezone.now() - dt.timedelta(minutes=2))
    assert client.get("/healthz").json() == {
        "status": "unavailable",
        "database": True,
        "worker": False,
        "periodic": True,
    }


@pytest.mark.parametrize("minutes", [-2, 24 * 60], ids=["stopped", "the clock was put back"])
def test_health_notices_when_periodic_work_has_stopped(db, client, minutes):
    Worker.objects.create(name="elsewhere", queue="quick", heartbeat_at=timezone.now())
    LastRun.objects.create(name="wake_workers", ended_at=timezone.now() + dt.timedelta(minutes=minutes))
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["worker"], answer.json()["periodic"]) == (503, True, False)
    LastRun.note("wake_workers")
    assert client.get("/healthz").status_code == 200


def test_periodic_work_and_retries_go_on_when_the_clock_is_put_back(db, monkeypatch):
    entry = ScheduleEntry(name="wake_workers", app=celery.app, **celery.schedule()["wake_workers"])
    entry = next(entry)  # It has just run.
    job = Job.objects.create(kind="test", queue="quick", retry_at=timezone.now() + dt.timedelta(seconds=256))
    assert not entry.is_due().is_due and not Job.objects.due()
    yesterday, later = timezone.now() - dt.timedelta(days=1), time.monotonic() + 3
    monkeypatch.setattr(timezone, "now", lambda: yesterday)
    monkeypatch.setattr(celery.app, "now", lambda: yesterday)
    monkeypatch.setattr(celery, "time", SimpleNamespace(monotonic=lambda: later))
    assert entry.is_due().is_due and list(Job.objects.due()) == [job]


def test_metrics_tell_of_silent_sources_old_backups_and_late_periodic_work(site, client, settings):
    def figures():
        text = client.get("/metrics", headers={"Authorization": "Bearer right"}).text
        samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
        return {(sample.name.removeprefix("counterweb_"), *sample.labels.values()): sample.value for sample in samples}

    settings.METRICS_TOKEN = "right"
    site.set_up().ingest(line("/pdf/a1", "15/Jan/2025:10:00:00"), line("/pdf/a1", "15/Jan/2090:10:00:00"), source="web")
    site.platform.sources.create(name="new")
    site.platform.sources.create(name="rare", schedule="occasional")
    LastRun.objects.create(name="start_tidying", ended_at=timezone.now() - dt.timedelta(hours=3))
    found, silence = figures(), timezone.now() - dt.datetime(2025, 1, 15, 10, tzinfo=dt.UTC)
    assert found["source_silent_seconds", "test", "web"] == pytest.approx(silence.total_seconds(), abs=600)
    assert found["source_silent_seconds", "test", "new"] == found["backup_age_seconds",] == math.inf
    assert ("source_silent_seconds", "test", "rare") not in found
    assert found["periodic_overdue_seconds", "start_tidying"] == pytest.approx(2 * 3600, abs=600)
    LastRun.objects.create(name=LastRun.BACKUP, ended_at=timezone.now() - dt.timedelta(days=2))
    assert figures()["backup_age_seconds",] == pytest.approx(2 * 86400, abs=600)


def test_only_monitors_may_ask_by_any_host_name(db, client):
    answers = [client.get(path, headers={"Host": "10.0.0.5:8000"}) for path in ("/healthz", "/metrics", "/accounts/")]
    assert [answer.status_code for answer in answers] == [503, 401, 400]


def test_health_without_a_database(client, monkeypatch):
    def fail():
        raise OperationalError

    monkeypatch.setattr(Worker.objects, "alive", fail)
    response = client.get("/healthz")
    assert (response.status_code, response.json()["database"]) == (503, False)


@pytest.mark.parametrize(("token", "header"), [("", "Bearer "), ("right", "Bearer wrong"), ("right", "")])
def test_metrics_are_refused_without_the_token(world, client, settings, token, header):
    settings.METRICS_TOKEN = token
    client.force_login(world.publisher)
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_metrics(world, client, settings):
    settings.METRICS_TOKEN = "right"
    Job.objects.bulk_create(Job(kind="test", queue="count", state=state) for state in ("failed", "failed", "done"))
    text = client.get("/metrics", headers={"Authorization": "Bearer right"}).text
    figures = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert figures["counterweb_jobs", "count", "failed"] == 2
    assert figures["counterweb_workers", "quick"] == 0
    assert figures["counterweb_months", world.platform.key, "published"] == 1


def test_a_log_line_has_no_credentials_query_or_path(rf):
    request = rf.get("/accounts/invitation/hunter2/")
    request.resolver_match = resolve(request.path)
    message = f"{request.path} redis://:hunter2@broker/0 /sushi/r51/reports?customer_id=1&api_key=hunter2\nnext"
    error = ValueError("postgresql://me:hunter2@db/usage")
    record = logging.makeLogRecord({"msg": message, "request": request, "exc_info": (ValueError, error, None)})
    text = logs.Formatter(as_json=True).format(record)
    assert "hunter2" not in text and "\n" not in text
    assert "@broker/0 /sushi/r51/reports?***" in json.loads(text)["message"]


def test_a_changed_secret_is_told(world, settings, caplog, capsys, tmp_path):
    Credential.objects.issue(world.north)
    assert checks.check_services() == []
    settings.SECRET_KEY = "another"
    assert [message.id for message in checks.check_services()] == ["counterweb.E005"]
    log_wrong_secret()
    call_command("backup", tmp_path / "backup.zip")
    assert "another secret" in caplog.text and "another secret" in capsys.readouterr().err


def test_checks_tell_of_a_readable_secret(settings, tmp_path):
    settings.DATA_DIR = tmp_path
    (tmp_path / "secret").touch()
    (tmp_path / "secret").chmod(0o644)
    assert checks.check_data_folder()[0].hint == f"Run: chmod -R go= {tmp_path}"
