import datetime as dt

from django.conf import settings
from django.utils import timezone

from ingest.months import empty_months, publish_due, reminders, settling
from reports.core import jobs
from reports.models import Job, Platform


def _platform(run: jobs.Run) -> Platform:
    return Platform.objects.get(jobs=run.job)


@jobs.handler("settle", "Count and add up months", jobs.COUNT)
def settle(run: jobs.Run) -> None:
    settling.settle(run, _platform(run))


@jobs.handler("count_days", "Count days", jobs.COUNT)
def count_days(run: jobs.Run, days: list[str]) -> None:
    platform = _platform(run)
    settling.count_batch(run, platform, [dt.date.fromisoformat(day) for day in days])
    with run.final_write():
        # Ended here, so that the next job does not leave a day that went stale again to this one.
        run.claimed().update(state=Job.State.DONE, progress=1, finished_at=timezone.now())
        jobs.enqueue("settle", platform)


@jobs.periodic(seconds=600)
def publish_due_months() -> None:
    for platform in Platform.objects.all():
        empty_months.remove(platform)
        publish_due(platform)


@jobs.periodic(seconds=3600)
def find_months_to_tell_of() -> None:
    for platform in Platform.objects.all() if settings.EMAIL_ENABLED else ():
        if reminders.due(platform):
            jobs.enqueue("remind_of_months", platform)


@jobs.handler("remind_of_months", "Send a reminder")
def remind_of_months(run: jobs.Run) -> None:
    reminders.send(Platform.objects.get(jobs=run.job))
