"""Prometheus metrics. All but the requests come from the database, so any web server can tell them."""

import math
import shutil
from collections.abc import Iterator

from django.conf import settings
from django.db.models import Count, Max, Min, Q, Sum
from django.utils import timezone
from prometheus_client import CollectorRegistry, Histogram
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from ingest.models import Day, Log, Source
from reports.core.jobs import COUNT, QUICK
from reports.core.jobs.registry import PERIODIC, load_tasks
from reports.models import Job, Month
from reports.models.jobs import LastRun, Worker

REGISTRY = CollectorRegistry()
REQUESTS = Histogram(
    "counterweb_request_seconds",
    "Time until a response starts.",
    ["route", "status"],
    buckets=(0.05, 0.3, 1, 5, 30, 120),
    registry=REGISTRY,
)


def _gauge(name: str, meaning: str, labels: list[str], rows: list[tuple]) -> GaugeMetricFamily:
    """Each row has its labels' values and then the figure."""
    gauge = GaugeMetricFamily(f"counterweb_{name}", meaning, labels=labels)
    for *values, figure in rows:
        gauge.add_metric(values, figure or 0)
    return gauge


class _Installation(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        queues, now = (COUNT, QUICK), timezone.now()
        counts = {row[:2]: row[2] for row in Job.objects.values_list("queue", "state").annotate(Count("pk")).order_by()}
        jobs = [(queue, state, counts.get((queue, state))) for queue in queues for state in Job.State.values]
        yield _gauge("jobs", "Jobs.", ["queue", "state"], jobs)

        oldest = dict(Job.objects.due().values_list("queue").annotate(Min("created_at")).order_by())
        waits = [(queue, (now - oldest.get(queue, now)).total_seconds()) for queue in queues]
        yield _gauge("job_wait_seconds", "The age of the oldest waiting job.", ["queue"], waits)

        workers = [(queue, Worker.objects.alive().filter(queue=queue).count()) for queue in queues]
        yield _gauge("workers", "Workers with a recent heartbeat.", ["queue"], workers)

        by_state, logs = ["platform", "state"], Log.objects.values_list("platform__key", "state").order_by()
        yield _gauge("logs", "Logs.", by_state, list(logs.annotate(Count("pk"))))
        yield _gauge("log_lines", "Lines in logs.", by_state, list(logs.annotate(Sum("lines"))))

        months = Month.objects.values_list("platform__key", "state").annotate(Count("pk")).order_by()
        yield _gauge("months", "Months.", by_state, list(months))

        stale = Day.objects.stale().values_list("platform__key").annotate(Count("pk")).order_by()
        yield _gauge("stale_days", "Days that wait to be counted.", ["platform"], list(stale))

        ages = {run.name: abs(now - run.ended_at).total_seconds() for run in LastRun.objects.all()}
        backup = ages.get(LastRun.BACKUP, math.inf)
        yield _gauge("backup_age_seconds", "Time since the last whole backup.", [], [(backup,)])
        load_tasks()
        late = [(name, max(ages[name] - every, 0)) for name, (every, _) in PERIODIC.items() if name in ages]
        yield _gauge("periodic_overdue_seconds", "How late a piece of periodic work is.", ["name"], late)

        sources = Source.objects.filter(schedule=Source.Schedule.DAILY).values_list("platform__key", "name")
        past = Q(logs__parts__days__last_time__lte=now)  # One line from a wrong clock must not hide a silence.
        newest = sources.annotate(time=Max("logs__parts__days__last_time", filter=past)).order_by()
        silences = [(key, name, (now - time).total_seconds() if time else math.inf) for key, name, time in newest]
        yield _gauge("source_silent_seconds", "The age of its newest line.", ["platform", "source"], silences)

        free = shutil.disk_usage(settings.DATA_DIR).free
        yield _gauge("disk_free_bytes", "Free space in this machine's data folder.", [], [(free,)])


REGISTRY.register(_Installation())
