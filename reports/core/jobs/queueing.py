"""Hands jobs to Celery, or runs them in the foreground."""

import time
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

from reports.core.errors import UserError
from reports.core.jobs.recovery import hand_back, requeue_abandoned
from reports.core.jobs.registry import COUNT, find_kind
from reports.core.jobs.running import Listener, run_job
from reports.models import Job, Platform, User

_foreground = ContextVar("foreground", default=False)
_TRIES_IN_A_COMMAND = 3


def enqueue(kind: str, /, platform: Platform | None = None, user: User | None = None, **arguments: Any) -> Job:
    """Add a job as part of the current transaction, unless the very same one is still waiting."""
    twins = Job.objects.filter(state=Job.State.WAITING, kind=kind, platform=platform, user=user)
    with transaction.atomic():
        # The lock keeps a worker from starting the twin before our transaction's changes can be seen.
        for twin in twins.filter(arguments=arguments).select_for_update()[:1]:
            return twin
        job = Job.objects.create(
            kind=kind, queue=find_kind(kind).queue, platform=platform, user=user, arguments=arguments
        )
    announce(job.queue)
    return job


def retry(job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if failed.update(state=Job.State.WAITING, attempts=0, error="", progress=0, finished_at=None):
        announce(job.queue)


def announce(queue: str) -> None:
    """Wake a worker once the transaction commits. If the message is lost, beat sends another."""
    if settings.JOB_DISPATCHER and not _foreground.get():
        transaction.on_commit(lambda: import_string(str(settings.JOB_DISPATCHER))(queue), robust=True)


@contextmanager
def foreground() -> Iterator[None]:
    """Tell no worker of the jobs enqueued here, because the caller will `drain` them."""
    token = _foreground.set(True)
    try:
        yield
    finally:
        _foreground.reset(token)


def drain(platform: Platform, listener: Listener | None = None, skip: Collection[str] = ()) -> list[Job]:
    """Run a platform's counting jobs here, and wait for those that others run. Returns the ones that failed.

    Jobs of the kinds in `skip` are left to workers.
    """
    pending = Job.objects.filter(platform=platform, queue=COUNT).exclude(kind__in=skip).unfinished()
    seen: set[int] = set()
    tries: Counter[int] = Counter()
    with foreground():
        while jobs := list(pending.only("state", "error")):
            seen.update(job.pk for job in jobs)
            if job := next((job for job in jobs if job.state == Job.State.WAITING), None):
                _try(job, tries[job.pk], listener)
                tries[job.pk] += 1
            else:
                requeue_abandoned()
                time.sleep(0.1)
    return list(Job.objects.filter(pk__in=seen, state=Job.State.FAILED))


def _try(job: Job, earlier_tries: int, listener: Listener | None) -> None:
    if job.error and earlier_tries >= _TRIES_IN_A_COMMAND:
        Job.objects.filter(pk=job.pk, state=Job.State.WAITING).update(attempts=0)
        raise UserError(f"{job.error} Nothing is lost: the next command or worker carries on from here.")
    time.sleep(earlier_tries if job.error else 0)
    try:
        run_job(job.pk, listener)
    except KeyboardInterrupt:
        hand_back()
        raise


def work_off(queue: str) -> None:
    """Run the jobs that are due, oldest first. This is what a worker does when it is woken."""
    while job_id := Job.objects.due().filter(queue=queue).values_list("pk", flat=True).first():
        run_job(job_id, patience=3600)
