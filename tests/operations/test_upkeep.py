import datetime as dt
import os
from pathlib import Path

import duckdb
import pytest
from axes.models import AccessAttempt
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db.models import F
from django.utils import timezone

from ingest import upkeep
from ingest.counting import staleness
from ingest.models import Log, Override, Part
from ingest.upkeep import sweep
from reports.core import files_in_use, processes
from reports.core.storage import keep
from reports.models import Job, Month, Restatement, Usage, Version
from reports.models.jobs import Orphan
from tests.support.site import line

READER = "203.0.113.77"


@pytest.fixture
def site(site, own_storage):
    return site.set_up()


def states():
    return {str(month): month.state for month in Month.objects.all()}


def traces(text):
    """The tables and stored files that hold this text."""
    found = {model.__name__ for model in apps.get_models() if text in str(list(model._base_manager.values_list()))}
    for name in files_in_use.present():
        content = Path(default_storage.path(name)).read_bytes()
        if content.startswith(b"PAR1"):
            content = str(duckdb.read_parquet(default_storage.path(name)).fetchall()).encode()
        if text.encode() in content:
            found.add(name.partition("/")[0])
    return found


def test_retention_closes_a_month_with_its_figures_and_leaves_no_trace_of_readers(site, settings):
    site.ingest(line("/pdf/a1", ip=READER), line("/pdf/a2"), line("/pdf/a1", ip=READER, status=404), f"{READER} junk")
    site.publish()
    day = dt.date(2025, 1, 2)
    site.platform.overrides.create(scope="address", value=READER, first_day=day, last_day=day, action="exclude")
    before = site.report("IR")
    site.run("tidy")
    assert traces("203.0.113") >= {"logs", "events", "findings", "Tally", "Finding", "Override", "Reading"}

    settings.RETENTION_MONTHS = 1
    site.run("tidy")
    assert states() == {"2025-01": "closed"}
    assert traces("203.0.113") == set()
    assert (Log.objects.get().state, sum(Log.objects.get().outcome().values())) == ("deleted", 4)
    assert site.ingest(line("/pdf/c1", ip=READER))["counted"] == 0
    site.run("tidy")
    assert traces("203.0.113") == set()
    assert site.report("IR") == before
    site.run("verify")


def test_retention_reaches_the_files_of_a_replaced_installation(site, settings, monkeypatch):
    old, recent = (keep(site.write("events", READER), "events") for _ in range(2))
    os.utime(default_storage.path(old), (0, 0))
    settings.RETENTION_MONTHS = 1
    monkeypatch.setattr(files_in_use, "present", lambda: [old, recent, f"events/{'0' * 32}"])  # The last has just gone.
    site.run("tidy")
    assert (default_storage.exists(old), default_storage.exists(recent)) == (False, True)


def test_the_sweep_forgets_failed_sign_ins_after_the_lock_out(db):
    for minutes in (14, 16):
        attempt = AccessAttempt.objects.create(username=str(minutes), failures_since_start=5)
        AccessAttempt.objects.filter(pk=attempt.pk).update(attempt_time=timezone.now() - dt.timedelta(minutes=minutes))
    sweep.sweep()
    assert AccessAttempt.objects.get().username == "14"


def test_retention_keeps_what_another_month_needs(site, settings):
    site.ingest(line("/pdf/a1", "31/Jan/2025:23:59:50"))
    site.ingest(line("/pdf/a1", "01/Feb/2025:00:00:05"))  # Makes January's line a double click.
    site.ingest(line("/pdf/a1", "10/Feb/2025:10:00:00"))
    site.ingest(line("/pdf/a1", "11/Feb/2025:10:00:00"), line("/pdf/a1", "11/Mar/2025:10:00:00"))
    site.publish("2025-02")
    day = dt.date(2025, 3, 11)
    site.platform.overrides.create(scope="address", value=READER, first_day=day, last_day=day, action="exclude")
    settings.RETENTION_MONTHS = 1
    site.run("tidy")
    assert states() == {"2025-01": "open", "2025-02": "closed", "2025-03": "open"}
    assert "2025-03 is past its retention time, and keeps its logs: publish it." in site.messages
    assert [log.state for log in Log.objects.order_by("pk")] == ["counted", "counted", "deleted", "counted"]
    assert Override.objects.exists()
    site.run("recount", "2025-01", "2025-03")
    assert [site.usage(month=month).get("Total_Item_Requests") for month in states()] == [None, 3, 1]


def test_retention_waits_for_its_time_and_for_the_count(site, settings):
    site.ingest(line("/pdf/a1"))
    site.publish()
    today = site.platform.today()
    whole_months_since = (today.year - 2025) * 12 + today.month - 2
    settings.RETENTION_MONTHS = whole_months_since + 1
    site.run("tidy")
    assert states() == {"2025-01": "published"}

    settings.RETENTION_MONTHS = whole_months_since
    staleness.mark_period(site.platform, "A rule changed.")
    Job.objects.unfinished().delete()
    site.run("tidy")
    assert states() == {"2025-01": "published"}
    site.run("recount", "2025-01")
    site.run("tidy")
    assert states() == {"2025-01": "closed"}


def test_the_sweep_waits_for_the_grace_time_and_for_whoever_began_before(site, monkeypatch):
    site.ingest(line("/pdf/a1"))
    site.publish()
    site.ingest(line("/pdf/a2"))
    nameless_log = keep(site.write("stray.log", "text"), "logs")
    keep(site.write("stray", "text"), "events")
    everything = set(files_in_use.present())
    assert [sweep.sweep(), sweep.sweep()] == [{"versions": 0, "files": 0}] * 2

    monkeypatch.setattr(sweep, "GRACE", dt.timedelta())
    with files_in_use.lease():
        Version.objects.update(touched_at=timezone.now())
        Orphan.objects.update(found_at=timezone.now())
        assert sweep.sweep() == {"versions": 0, "files": 0}
    now = timezone.now()
    job = Job.objects.create(state="running", started_at=now - dt.timedelta(days=1), heartbeat_at=now)
    assert sweep.sweep() == {"versions": 0, "files": 0}
    assert set(files_in_use.present()) == everything

    job.delete()
    monkeypatch.setattr(sweep, "_CHUNK", 4)
    assert sweep.sweep()["versions"] == 2  # The first, and the one that held its rows.
    sweep.sweep()
    assert set(files_in_use.present()) == files_in_use.needed() | {nameless_log} != everything
    assert set(Usage.objects.values_list("version", flat=True)) == {Month.objects.get().version_id}
    site.run("verify")


def test_a_discarded_file_outlasts_a_backup(site):
    during, after = (keep(site.write("chunk", "text"), "uploads") for _ in range(2))
    with files_in_use.lease():
        files_in_use.discard([during])
        sweep.sweep()
    files_in_use.discard([after])
    assert list(files_in_use.present()) == [during]
    sweep.sweep()
    assert list(files_in_use.present()) == []


def test_the_sweep_leaves_the_files_of_another_database(site, monkeypatch):
    foreign = keep(site.write("events", "text"), "events")
    os.utime(default_storage.path(foreign), (0, 0))
    site.ingest(line("/pdf/a1"))
    monkeypatch.setattr(sweep, "GRACE", dt.timedelta())
    sweep.sweep()
    sweep.sweep()
    assert default_storage.exists(foreign)


def test_the_sweep_removes_old_jobs_and_the_scratch_of_the_dead(db, settings):
    dead, living = settings.SCRATCH_DIR / "gone", processes.own_folder()
    (dead / "spill").mkdir(parents=True)
    for folder in (dead, living):
        os.utime(folder, (0, 0))
    for days in (29, 31):
        Job.objects.create(kind=str(days), state="done", finished_at=timezone.now() - dt.timedelta(days=days))
    upkeep.tidy_if_due()
    upkeep.tidy_if_due()
    assert (dead.exists(), living.exists()) == (False, True)
    assert list(Job.objects.values_list("kind", "state")) == [("29", "done"), ("tidy", "done")]


def problems(capsys, *flags):
    with pytest.raises(CommandError, match="Problems found"):
        call_command("verify", *flags)
    return capsys.readouterr().out


@pytest.mark.parametrize("level", ["item", "title", "summary"])
def test_verify_finds_a_changed_figure_and_repairs_it(site, capsys, level):
    site.ingest(line("/pdf/a1"), line("/pdf/c1", ip=READER))
    site.publish()
    row = Usage.objects.filter(level=level).first()
    Usage.objects.filter(pk=row.pk).update(total_item_requests=F("total_item_requests") + 1)
    assert "2025-01 differs from a fresh count in 1 rows" in problems(capsys)
    site.run("verify", "--repair")
    site.run("verify")
    assert site.usage()["Total_Item_Requests"] == 2


@pytest.mark.parametrize("lost", [["counts"], ["events", "counts", "findings"]])
def test_everything_but_the_logs_can_be_rebuilt(site, capsys, lost):
    site.ingest(line("/pdf/a1"), line("/pdf/c1", ip=READER), line("/search/db1"))
    site.publish()
    before = site.report("IR")
    for name in list(files_in_use.present()):
        if name.partition("/")[0] in lost:
            default_storage.delete(name)
    assert f"{lost[-1]}/" in problems(capsys)
    site.run("verify", "--repair")
    site.run("verify")
    assert site.report("IR") == before and not Restatement.objects.exists()
    assert site.ingest(line("/pdf/a2", "16/Jan/2025:10:00:00"))["counted"] == 1


def test_verify_tells_a_count_that_failed_from_one_that_is_under_way(site, capsys):
    site.ingest(line("/pdf/a1"))
    staleness.mark_period(site.platform, "A rule changed.")
    site.run("verify")
    assert "2025-01 is being counted" in site.messages
    Job.objects.unfinished().update(state="failed")
    assert "2025-01 lags behind its logs" in problems(capsys)
    assert "Repaired." in site.run("verify", "--repair")
    site.run("verify")


def test_verify_finds_damaged_logs_and_events(site, capsys):
    for item in ("a1", "a2", "c1"):
        site.ingest(line(f"/pdf/{item}"))
    site.run("verify")
    changed, lost, misread = Log.objects.order_by("pk")
    Path(default_storage.path(changed.file)).write_text(line("/pdf/c2"))
    default_storage.delete(lost.file)
    Part.objects.filter(log=misread).update(file=changed.parts.get().file)
    found = problems(capsys)
    assert f"{changed.file}) does not fit its checksum" in found
    assert f"{lost.file}) is missing" in found
    assert f"{misread.file}) gives other events" in found
    assert problems(capsys, "--quick").count("\n") == 2
    assert problems(capsys, "--repair").count("Repaired.") == 1
    assert problems(capsys).count("\n") == 2
