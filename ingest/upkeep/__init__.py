"""Keeps the stored data sound and small: retention, the sweep and verifying."""

from reports.core import jobs
from reports.models import Job
from reports.models.jobs import around_now

TIDY_SECONDS = 3600


def tidy_if_due() -> None:
    """For the end of a command, since an installation may have no worker. Mostly it costs one query."""
    if not Job.objects.filter(kind="tidy", started_at__range=around_now(TIDY_SECONDS)).exists():
        tidy_now()


def tidy_now() -> Job:
    with jobs.foreground():
        job = jobs.enqueue("tidy")
    jobs.run_job(job.pk)
    job.refresh_from_db()
    return job
