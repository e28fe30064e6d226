"""Celery's workers and beat."""

import os
import signal
import threading
import warnings
from contextlib import suppress

from celery import signals
from celery.beat import Scheduler, Service
from celery.exceptions import SecurityWarning
from django.db import Error, connection
from django.utils import timezone

from counterweb.celery import app, schedule
from reports.core import processes, stopping
from reports.core.jobs import COUNT
from reports.core.jobs.heartbeat import beating
from reports.core.jobs.recovery import hand_back
from reports.core.jobs.registry import load_tasks
from reports.core.tasks import wake_workers
from reports.models.jobs import LastRun, Worker

_QUICK_THREADS = 6
_SECONDS_TO_HAND_BACK = 3


@signals.setup_logging.connect
def _keep_our_log(**_: object) -> None:
    """With a receiver here, Celery leaves logging alone."""


def run_worker(queue: str) -> None:
    def beat() -> None:
        Worker.objects.update_or_create(name=processes.NAME, defaults={"queue": queue, "heartbeat_at": timezone.now()})

    def ready(**_: object) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: threading.Thread(target=_stop).start())
        with suppress(Error):  # The heartbeat and beat make up for it.
            beat()
            # Gives /healthz a time to go by, should beat never start.
            LastRun.objects.get_or_create(name=wake_workers.__name__, defaults={"ended_at": timezone.now()})
            wake_workers()  # Only this machine can tell at once that our forerunner is dead.

    load_tasks()
    processes.own_folder()
    signals.worker_ready.connect(ready, weak=False)
    warnings.simplefilter("ignore", SecurityWarning)  # It asks for a --uid option, which we do not have.
    # One count uses every core, so a second one at a time would only double the memory.
    pool = {"pool": "solo", "concurrency": 1} if queue == COUNT else {"pool": "threads", "concurrency": _QUICK_THREADS}
    worker = app.Worker(
        hostname=f"{queue}@{processes.NAME}",
        queues=[queue],
        # No limit: an acknowledgement that Redis missed keeps its place, and a full worker would never listen again.
        prefetch_multiplier=0,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        **pool,
    )
    with beating(beat):
        worker.start()
    raise SystemExit(worker.exitcode)


def _stop() -> None:
    """End at once. A count may take hours, and every job is safe to break off."""
    stopping.asked.set()
    threading.Timer(_SECONDS_TO_HAND_BACK, os._exit, [0]).start()
    with suppress(Error):
        Worker.objects.filter(name=processes.NAME).delete()
        hand_back()
        connection.close()
    processes.leave()
    os._exit(0)


def run_beat() -> None:
    app.conf.beat_schedule = schedule()
    Service(app, max_interval=5, scheduler_cls=Scheduler).start()
