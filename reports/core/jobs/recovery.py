"""Takes jobs away from processes that died or stopped answering."""

import datetime as dt

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from reports.core import processes
from reports.models import Job
from reports.models.jobs import Worker

MOST_ATTEMPTS = 10
_SILENCE = dt.timedelta(seconds=60)
# On SQLite a long transaction holds up every heartbeat, so a process that we can see is given longer.
_SILENCE_OF_THE_LIVING = dt.timedelta(minutes=10)
_GAVE_UP = (
    f"The process that ran this job ended without warning, {MOST_ATTEMPTS} times. It may have run out of memory: "
    "lower COUNTERWEB_COUNT_MEMORY or give the machine more, then retry the job."
)


def requeue_abandoned() -> None:
    for job in Job.objects.filter(state=Job.State.RUNNING).only("owner", "token", "attempts", "heartbeat_at"):
        if job.heartbeat_at and not is_gone(job.owner, job.heartbeat_at):
            continue
        unchanged = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, heartbeat_at=job.heartbeat_at)
        with transaction.atomic():
            if not unchanged.select_for_update(skip_locked=True):  # Locked: it is in its final write.
                continue
            if job.attempts < MOST_ATTEMPTS:
                unchanged.update(state=Job.State.WAITING, token="")
            else:
                unchanged.update(state=Job.State.FAILED, token="", error=_GAVE_UP, finished_at=timezone.now())


def hand_back() -> None:
    """Let others have the jobs of this process, which was asked to stop. That is no failed attempt."""
    ours = Job.objects.filter(state=Job.State.RUNNING, owner=processes.NAME)
    ours.update(state=Job.State.WAITING, token="", attempts=F("attempts") - 1)


def is_gone(process: str, heartbeat_at: dt.datetime) -> bool:
    alive = processes.is_alive(process)
    return alive is False or abs(timezone.now() - heartbeat_at) > (_SILENCE_OF_THE_LIVING if alive else _SILENCE)


def workers_are_running() -> bool:
    return any(processes.is_alive(name) is not False for name in Worker.objects.alive().values_list("name", flat=True))
