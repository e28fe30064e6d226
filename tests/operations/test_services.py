"""PostgreSQL, Redis and S3 against the default set-up."""

import random

import pytest

from tests.operations import setups
from tests.support.installation import Installation, wait_for
from tests.support.site import line

pytestmark = pytest.mark.services
CREDENTIALS = "print(sorted(credential.api_key for credential in Credential.objects.all()))"
# It is started beforehand, since the count might be over by the time that a new process is ready.
BACKUP_WHEN_COUNTING = """
import time
from django.core.management import call_command
print("Ready", flush=True)
while not Job.objects.filter(kind="count_days", state="done").exists():
    time.sleep(0.05)
call_command("backup", "backup.zip")
"""


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """SQLite with one process. Its log has sessions, double clicks, robots and broken lines on twelve days."""
    chance = random.Random(1)
    urls = ["/pdf/a1", "/abs/a2", "/pdf/c1", "/full/c2", "/book/b1/download", "/search/db1", "/pdf/unknown", "/x.css"]
    lines = [
        line(
            chance.choice(urls),
            f"{chance.randint(10, 21)}/Jan/2025:{chance.choice(['00:0', '23:5'])}{chance.choice('09')}:{n % 60:02}",
            f"{chance.choice(['192.0.2', '198.51.100', '203.0.113'])}.{chance.randint(1, 4)}",
            **({"agent": "Googlebot/2.1"} if n % 20 == 0 else {}),
        )
        for n in range(2400)
    ]
    calm = Installation(tmp_path_factory.mktemp("calm")).set_up()
    calm.log = calm.write("access.log", "\n".join([*lines, "broken \0 line", ""]))
    calm.run("ingest", calm.log)
    calm.run("publish", "2025-01")
    calm.reports = setups.reports_of(calm)
    assert any("Total_Item_Requests" in row for row in calm.reports["IR 5.1 north"])
    return calm


def test_two_workers_that_share_no_disk_count_one_log(tmp_path, servers, calm):
    with setups.on_services(tmp_path / "web", servers, COUNT_BATCH_LINES=250).set_up() as web:
        first, second = (setups.another_machine(web, tmp_path / name) for name in ("first", "second"))
        with first, second:
            web.spawn("web", "--port", web.port)
            web.spawn("worker", "--queue=quick")
            web.spawn("beat")
            first.spawn("worker")
            second.spawn("worker")
            wait_for(lambda: len(setups.query(web, "SELECT name FROM reports_worker")) == 3 and web.is_healthy())
            assert setups.upload(web, setups.upload_token(web), calm.log)
            setups.wait_until_counted(web)
    assert len(setups.query(web, "SELECT DISTINCT owner FROM reports_job WHERE kind = 'count_days'")) == 2
    assert not any((machine.data / "files").exists() for machine in (web, first, second))
    web.run("publish", "2025-01")
    assert setups.reports_of(web) == calm.reports
    web.run("verify")

    web.settings["RETENTION_MONTHS"] = 1
    assert "Logs deleted: 1" in web.run("tidy").stderr
    assert web.python("from reports.core.files_in_use import present; print({n.split('/')[0] for n in present()} & "
                      "{'logs', 'events', 'findings'})") == "set()"  # fmt: skip


def test_a_worker_goes_on_after_its_job_ended_while_the_broker_was_away(tmp_path, servers, calm):
    with setups.on_services(tmp_path, servers).set_up() as site:
        site.spawn("web", "--port", site.port)
        site.spawn("worker")
        token = setups.upload_token(site)
        wait_for(site.is_healthy)
        assert setups.upload(site, token, calm.log)
        wait_for(lambda: setups.query(site, "SELECT id FROM reports_job WHERE state = 'running'"))
        servers[1].crash()
        try:
            wait_for(lambda: "Couldn't ack" in site.output)
        finally:
            servers[1].start()
        later = setups.upload(site, token, site.write("later.log", line("/pdf/a1", "25/Jan/2025:10:00:00")))
        wait_for(lambda: setups.query(site, f"SELECT state FROM ingest_log WHERE id = {later}") == [("counted",)], 120)


@pytest.mark.parametrize("source", ["SQLite", "PostgreSQL"])
def test_a_backup_taken_during_a_count_restores_into_the_other_database(tmp_path, servers, calm, source):
    pair = [Installation(tmp_path / "sqlite"), setups.on_services(tmp_path / "postgresql", servers)]
    old, new = pair if source == "SQLite" else reversed(pair)
    old.settings["COUNT_BATCH_LINES"] = 250
    with old.set_up():
        old.run("publish", "2025-01")
        backup = old.spawn("shell", "--command", BACKUP_WHEN_COUNTING)
        wait_for(lambda: "Ready" in old.output)
        old.run("ingest", calm.log)
        assert backup.wait() == 0, old.output
    assert "Finishing the counting" in new.run("restore", old.folder / "backup.zip").stderr
    assert setups.reports_of(new) == calm.reports
    assert "key-of-north" in new.python(CREDENTIALS)
    new.run("ingest", new.write("later.log", line("/pdf/a1", "25/Jan/2025:10:00:00")))
    new.run("verify")
