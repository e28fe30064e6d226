"""The Celery application. Its messages carry no work: they wake a worker, which takes jobs from the database."""

import datetime as dt
import logging
import sqlite3
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from celery import Celery, schedules
from django.conf import settings
from django.db import close_old_connections
from filelock import FileLock

from reports.core import diagnosis, jobs
from reports.core.jobs.queueing import work_off
from reports.core.jobs.registry import PERIODIC, load_tasks
from reports.models.jobs import LastRun

logger = logging.getLogger(__name__)
_BROKER_FILE = settings.DATA_DIR / "broker.sqlite3"
_LONG_AGO = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)
_CLOCK_ZERO = dt.datetime.now(dt.UTC) - dt.timedelta(seconds=time.monotonic())
_periodic_locks: dict[str, threading.Lock] = defaultdict(threading.Lock)

# Celery's fix-up for Django would put the working directory on the import path.
app = Celery("counterweb", fixups=[])
app.conf.update(
    broker_url=settings.BROKER_URL or f"sqla+sqlite:///{_BROKER_FILE.name}",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    task_default_queue=jobs.QUICK,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_enable_remote_control=False,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # Silences a warning. It spares tasks such as ours.
)


def dispatch(queue: str) -> None:
    # A request must not wait for a broker that is away.
    with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
        work.apply_async([queue], queue=queue, connection=connection, expires=60)


@app.task(name="counterweb.work")
def work(queue: str) -> None:
    _call(lambda: work_off(queue))


@app.task(name="counterweb.periodic")
def run_periodic(name: str) -> None:
    name = name.rpartition(".")[2]  # A message that version 1.0.0 left in the broker names a module too.
    if _periodic_locks[name].acquire(blocking=False):  # A slow one must not take up every thread.
        try:
            _call(lambda: _run_and_note(name))
        finally:
            _periodic_locks[name].release()


def _run_and_note(name: str) -> None:
    PERIODIC[name][1]()
    LastRun.note(name)


def _call(function: Callable[[], Any]) -> None:
    close_old_connections()
    try:
        function()
    except Exception as error:
        if not diagnosis.is_transient(error):
            raise
        logger.warning("%s", diagnosis.explain(error))
    finally:
        close_old_connections()


def schedule() -> dict[str, dict[str, Any]]:
    """All of it is due at the start, so that daily work is done on a machine that restarts daily."""
    load_tasks()
    return {
        name: {
            "task": run_periodic.name,
            "args": [name],
            "schedule": schedules.schedule(seconds, nowfun=_steady_now),
            "last_run_at": _LONG_AGO,
            "options": {"expires": max(seconds, 10)},
        }
        for name, (seconds, _) in PERIODIC.items()
    }


def _steady_now() -> dt.datetime:
    """Beat's time. By the system's clock, periodic work would stop for as long as that was put back."""
    return _CLOCK_ZERO + dt.timedelta(seconds=time.monotonic())


def _open_broker_file() -> sqlite3.Connection:
    connection = sqlite3.connect(_BROKER_FILE, timeout=10, check_same_thread=False)
    connection.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL")
    return connection


def _use_embedded_broker() -> None:
    from kombu.transport.sqlalchemy import Transport

    Transport.polling_interval = 0.2  # As a transport option it would be passed on to SQLAlchemy.
    app.conf.broker_transport_options = {"creator": _open_broker_file}  # A URL cannot hold every path.
    # Two processes that create the tables at once would collide.
    with FileLock(settings.DATA_DIR / "broker.lock"), app.connection_for_write() as connection:
        for queue in (jobs.COUNT, jobs.QUICK):
            connection.default_channel.queue_declare(queue)

    @jobs.periodic(60)
    def prune_broker() -> None:
        """The transport only marks a message as delivered."""
        broker = _open_broker_file()
        try:
            with broker:
                broker.execute("DELETE FROM kombu_message WHERE NOT visible")
        finally:
            broker.close()


if not settings.BROKER_URL:
    _use_embedded_broker()
elif settings.BROKER_URL.startswith("redis"):
    app.conf.broker_transport_options = {"socket_connect_timeout": 2, "socket_timeout": 10}
