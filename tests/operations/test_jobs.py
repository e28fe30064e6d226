import datetime as dt
import errno
import io
import threading

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from reports.core import jobs, processes, stopping
from reports.core.errors import UserError
from reports.core.jobs import heartbeat, queueing, recovery, registry
from reports.core.tasks import wake_workers
from reports.models import Job
from reports.models.jobs import Worker

FULL = OSError(errno.ENOSPC, "No space left on device")
woken = []


def dispatch(queue):
    woken.append(queue)


@pytest.fixture
def add(world, monkeypatch):
    """Enqueue a job that raises each of `errors` in turn, and then calls `then`."""

    def add(*errors, then=lambda run: "result"):
        errors = list(errors)

        def function(run):
            if errors:
                raise errors.pop(0)
            return then(run)

        monkeypatch.setitem(registry.KINDS, "test", registry.Kind("Test", jobs.COUNT, function))
        return jobs.enqueue("test", world.platform)

    monkeypatch.setattr(queueing.time, "sleep", lambda seconds: None)
    return add


def now(job):
    return Job.objects.get(pk=job.pk)


def claim(job, owner, silent_seconds=0, attempts=1):
    heartbeat_at = timezone.now() - dt.timedelta(seconds=silent_seconds)
    Job.objects.filter(pk=job.pk).update(state="running", owner=owner, heartbeat_at=heartbeat_at, attempts=attempts)


@pytest.fixture
def dead(settings):
    (settings.SCRATCH_DIR / "dead").mkdir(parents=True, exist_ok=True)
    return "dead"


def test_a_waiting_twin_is_reused_and_a_running_one_is_not(add):
    job = add()
    assert add() == job
    claim(job, "elsewhere")
    assert add() != job


def test_a_command_takes_over_the_job_of_a_dead_process_at_once(add, dead):
    job = add()
    claim(job, dead)
    jobs.drain(job.platform, skip=["test"])
    assert now(job).state == "running"
    assert jobs.drain(job.platform) == []
    assert (now(job).state, now(job).result, now(job).attempts) == ("done", "result", 2)


@pytest.mark.parametrize(
    ("owner", "silence", "state"),
    [
        ("elsewhere", 30, "running"),
        ("elsewhere", 90, "waiting"),
        pytest.param(processes.NAME, 90, "running", id="here-90"),
        pytest.param(processes.NAME, 900, "waiting", id="here-900"),
    ],
)
def test_a_silent_process_loses_its_job(add, owner, silence, state):
    processes.own_folder()
    job = add()
    claim(job, owner, silence)
    recovery.requeue_abandoned()
    assert now(job).state == state


def test_a_job_that_keeps_killing_its_process_fails_with_advice(add, dead):
    job = add()
    claim(job, dead, attempts=10)
    assert jobs.drain(job.platform) == [job]
    assert "COUNTERWEB_COUNT_MEMORY" in now(job).error


def test_a_process_that_was_given_up_on_changes_nothing(add):
    def overtaken(run):
        Job.objects.update(token="another's")
        with run.final_write():
            run.job.platform.delete()

    job = add(then=overtaken)
    jobs.run_job(job.pk)
    assert (now(job).state, now(job).token) == ("running", "another's")


def test_a_full_disk_is_tried_again_later(add):
    job = add(FULL)
    queueing.work_off(jobs.COUNT)
    assert (now(job).state, now(job).error[:16]) == ("waiting", "The disk is full")
    Job.objects.update(retry_at=timezone.now())
    queueing.work_off(jobs.COUNT)
    assert (now(job).state, now(job).error) == ("done", "")


def test_a_passing_fault_fails_the_job_at_the_tenth_attempt(add):
    job = add(*[FULL] * 11)
    for _ in range(11):
        jobs.run_job(job.pk)
    assert (now(job).state, now(job).attempts) == ("failed", 10)


def test_a_command_gives_up_on_a_full_disk_and_keeps_the_job(add):
    job = add(FULL, FULL, FULL)
    with pytest.raises(UserError, match=r"The disk is full.*Nothing is lost"):
        jobs.drain(job.platform)
    assert jobs.drain(job.platform) == []
    assert now(job).state == "done"


def test_ctrl_c_during_a_query_hands_the_job_back(add, monkeypatch):
    def interrupted(run):
        stopping.asked.set()
        raise RuntimeError("Query interrupted")

    monkeypatch.setattr(stopping, "asked", threading.Event())
    job = add(then=interrupted)
    with pytest.raises(KeyboardInterrupt):
        jobs.drain(job.platform)
    assert (now(job).state, now(job).attempts) == ("waiting", 0)


def test_faulty_sql_is_not_tried_again(add):
    def faulty(run):
        with run.final_write():
            connection.cursor().execute("SELECT nothing FROM nowhere")

    job = add(then=faulty)
    assert jobs.drain(job.platform) == [job]
    assert now(job).attempts == 1


def test_a_failed_job_shows_its_cause_and_can_be_retried(add):
    job = add(UserError("Mend me."), UserError("Still broken."))
    jobs.run_job(job.pk)
    call_command("jobs", stdout=(listed := io.StringIO()))
    assert listed.getvalue() == f"{job.pk}\tfailed\ttest\t{job.platform.key}\tMend me.\n"
    with pytest.raises(CommandError, match="failed again: Still broken"):
        call_command("jobs", "--retry")
    call_command("jobs", "--retry", job.pk, stderr=io.StringIO())
    assert now(job).state == "done"
    with pytest.raises(CommandError, match=f"no failed job {job.pk}"):
        call_command("jobs", "--retry", job.pk)


def test_beat_makes_up_for_a_lost_message(add, settings, django_capture_on_commit_callbacks):
    add()
    for name in ("idle", "busy"):
        Worker.objects.create(name=name, queue=jobs.COUNT, heartbeat_at=timezone.now())
    claim(Job.objects.create(queue=jobs.COUNT), "busy")
    Job.objects.create(queue=jobs.COUNT)
    settings.JOB_DISPATCHER = f"{__name__}.dispatch"
    with django_capture_on_commit_callbacks(execute=True):
        wake_workers()
    assert woken == [jobs.COUNT]


def test_heartbeats_go_on_while_the_job_is_busy(monkeypatch):
    monkeypatch.setattr(heartbeat, "SECONDS", 0.01)
    beats = threading.Semaphore(0)
    with heartbeat.beating(beats.release):
        assert all(beats.acquire(timeout=30) for _ in range(3))
