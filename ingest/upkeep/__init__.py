"""Keeps the stored data sound and small: retention, the sweep and verifying."""

import datetime as dt

from django.utils import timezone

from reports.core import jobs
from reports.models import Job

TIDY_SECONDS = 3600


def tidy_if_due() -> None:
    """For the end of a command, since an installation may have no worker. Mostly it costs one query."""
    recent = timezone.now() - dt.timedelta(seconds=TIDY_SECONDS)
    if not Job.objects.filter(kind="tidy", started_at__gt=recent).exists():
        tidy_now()


def tidy_now() -> Job:
    with jobs.foreground():
        job = jobs.enqueue("tidy")
    jobs.run_job(job.pk)
    job.refresh_from_db()
    return job
