"""Brings a platform's figures up to date with its logs and set-up."""

import datetime as dt
from contextlib import suppress

from django.db import transaction
from django.db.models import QuerySet

from ingest.counting import batches, staleness
from ingest.models import Log
from ingest.months import empty_months, publish_due, versions, waiting
from ingest.months.assembly import assemble
from ingest.months.day_files import BeingRebuilt
from ingest.months.diagnosing import diagnose
from ingest.months.mending import count_what_can_be
from ingest.months.readiness import unsettled_months
from ingest.readers.rebuilding import EventsLost
from reports.core import jobs
from reports.core.signals import platform_settled
from reports.models import Job, Platform


def settle(run: jobs.Run, platform: Platform) -> None:
    if platform.logs.filter(state=Log.State.WAITING).exclude(timezone__in=("", platform.timezone)).exists():
        return  # Logs are being read in a new time zone. Each asks for this again when it is done.
    try:
        _count_or_hand_out(run, platform)
    except EventsLost:
        _add_up_and_publish(run, platform)  # The other months go on.
        raise
    _add_up_and_publish(run, platform)


def _add_up_and_publish(run: jobs.Run, platform: Platform) -> None:
    months = unsettled_months(platform)
    for number, month in enumerate(months):
        run.progress(number / len(months), f"Adding up {month}")
        with suppress(BeingRebuilt):
            assemble(run, month)
    diagnose(platform)
    _finish_logs(platform)
    waiting.after_count(platform)
    empty_months.remove(platform, run.job)
    publish_due(platform)
    platform_settled.send(Platform, platform=platform)
    versions.delete_replaced_files(run.job)


def count_batch(run: jobs.Run, platform: Platform, days: list[dt.date]) -> None:
    run.progress(0, f"Counting {days[0]} to {days[-1]}")
    count_what_can_be(run, platform, days)


def _count_or_hand_out(run: jobs.Run, platform: Platform) -> None:
    """One batch is counted here. Several become jobs, which any worker may take."""
    with transaction.atomic():
        staleness.lock(platform)
        handed_out = platform.jobs.filter(kind="count_days").unfinished().values_list("arguments", flat=True)
        taken = {dt.date.fromisoformat(day) for arguments in handed_out for day in arguments["days"]}
        groups = batches(platform, set(platform.days.stale().values_list("date", flat=True)) - taken)
        if len(groups) > 1:
            for days in groups:
                jobs.enqueue("count_days", platform, days=[day.isoformat() for day in days])
    if len(groups) == 1:
        count_batch(run, platform, groups[0])


def _finish_logs(platform: Platform) -> None:
    # Listed before the months are looked at, so that a log read in between is not taken for counted.
    logs = list(platform.logs.filter(state=Log.State.READ).values_list("pk", "job", "first_day", "last_day"))
    unsettled = [month.start for month in unsettled_months(platform)]
    for pk, job, first, last in logs:
        if not any(first and last and first.replace(day=1) <= start <= last for start in unsettled):
            platform.logs.filter(pk=pk, job=job, state=Log.State.READ).update(state=Log.State.COUNTED)


def counting_jobs(platform: Platform) -> QuerySet[Job]:
    """The unfinished ones, with those that are running first."""
    return Job.objects.filter(platform=platform, queue=jobs.COUNT).unfinished().order_by("state", "id")
