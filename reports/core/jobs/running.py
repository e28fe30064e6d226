"""Claims a job, runs it and records how it ended."""

import datetime as dt
import logging
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import Error, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from reports.core import diagnosis, processes, stopping
from reports.core.errors import UserError
from reports.core.jobs.heartbeat import beating
from reports.core.jobs.recovery import MOST_ATTEMPTS
from reports.core.jobs.registry import find_kind
from reports.models import Job

logger = logging.getLogger(__name__)
Listener = Callable[[Job], None]


class ClaimLost(Exception):
    """The job was given up on, and is now another process's."""


@dataclass
class Run:
    """A handler's hold on its job."""

    job: Job
    listener: Listener | None = None

    def claimed(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, token=self.job.token, state=Job.State.RUNNING)

    def beat(self) -> bool:
        return bool(self.claimed().update(heartbeat_at=timezone.now()))

    def progress(self, fraction: float, message: str = "") -> None:
        self.job.progress, self.job.message = fraction, message
        self.claimed().update(progress=fraction, message=message, heartbeat_at=timezone.now())
        if self.listener:
            self.listener(self.job)

    @contextmanager
    def final_write(self) -> Iterator[None]:
        """A transaction that happens only while the job is still ours."""
        stopping.check()
        with transaction.atomic():
            if not self.beat():
                raise ClaimLost
            yield
            self.beat()


def run_job(job_id: int, listener: Listener | None = None, patience: float = 5) -> None:
    """Run a job, unless another process was first. Wait `patience` seconds for a database that went away."""
    if not (job := _claim(job_id)):
        return
    run, started = Run(job, listener), time.monotonic()
    try:
        with beating(run.beat):
            outcome = _attempt(run)
            _record(run, outcome, patience)
    except ClaimLost:
        return
    facts = {"job": job.pk, "kind": job.kind, "state": outcome["state"], "seconds": time.monotonic() - started}
    logger.info("Job ended", extra={"facts": facts})


def _claim(job_id: int) -> Job | None:
    stopping.check()
    processes.own_folder()  # Its lock tells others that we are alive.
    with transaction.atomic():
        if not Job.objects.filter(pk=job_id, state=Job.State.WAITING).update(
            state=Job.State.RUNNING,
            token=secrets.token_hex(16),
            owner=processes.NAME,
            attempts=F("attempts") + 1,
            started_at=timezone.now(),
            heartbeat_at=timezone.now(),
            retry_at=None,
        ):
            return None
        return Job.objects.select_related("platform").get(pk=job_id)


def _attempt(run: Run) -> dict[str, Any]:
    """Call the handler, and return the job's new values."""
    job = run.job
    try:
        result = find_kind(job.kind).function(run, **job.arguments)
    except ClaimLost:
        raise
    except Exception as error:
        stopping.check()
        if not isinstance(error, UserError):
            logger.exception("%s failed", job)
        if diagnosis.is_transient(error) and job.attempts < MOST_ATTEMPTS:
            later = timezone.now() + dt.timedelta(seconds=2 ** (job.attempts - 1))
            return {"state": Job.State.WAITING, "error": diagnosis.explain(error), "retry_at": later}
        failed = {"state": Job.State.FAILED, "error": diagnosis.explain(error), "finished_at": timezone.now()}
        return failed | {"result": Job.REFUSED if isinstance(error, UserError) else None}
    return {"state": Job.State.DONE, "progress": 1, "result": result, "error": "", "finished_at": timezone.now()}


def _record(run: Run, outcome: dict[str, Any], patience: float) -> None:
    deadline = time.monotonic() + patience
    while True:
        try:
            run.claimed().update(**outcome)
            return
        except Error as error:
            if not diagnosis.is_transient(error) or time.monotonic() > deadline:
                raise
            connection.close()
            time.sleep(0.5)
