"""Removes open months that have no lines any more, as after their last log was withdrawn."""

from django.db import transaction
from django.db.models import Q

from ingest.counting import staleness
from ingest.models import Log, PartDay
from ingest.models.uploads import Reminder
from ingest.months import readiness, versions
from reports.core import jobs
from reports.core.periods import last_day
from reports.models import Job, Month, Platform


def has_lines(month: Month) -> bool:
    days = (month.start, last_day(month.start))
    return PartDay.objects.filter(part__log__platform=month.platform_id, day__range=days).exists()


def remove(platform: Platform, own_job: Job | None = None) -> None:
    """One that was published from logs stays, for what libraries were told. One that was imported loses its days."""
    removable = Q(restatements=None, imports=None) | Q(imports_revision__gt=0, unpublished_at=None)
    for month in platform.months.filter(removable, state=Month.State.OPEN, basis__gt=0).distinct():
        if not has_lines(month):
            _remove(month, own_job)


@transaction.atomic
def _remove(month: Month, own_job: Job | None) -> None:
    platform = month.platform
    staleness.lock(platform)
    # A day's revisions start again once it is deleted, so a count that began earlier would win over a later one.
    counting = platform.jobs.filter(queue=jobs.COUNT, state=Job.State.RUNNING).exclude(pk=own_job.pk if own_job else 0)
    if counting.exists() or platform.logs.filter(state=Log.State.WAITING).exists():
        return
    current = platform.months.select_for_update().filter(pk=month.pk, state=Month.State.OPEN).first()
    if not current or has_lines(month) or month in readiness.unsettled_months(platform):
        return
    platform.days.filter(date__range=(month.start, last_day(month.start))).delete()
    Reminder.objects.filter(platform=platform, month=month.start).delete()
    if not (current.imports.exists() or current.restatements.exists()):
        current.delete()  # The sweep takes its rows of usage.
        return
    current.findings.all().delete()
    versions.switch(current, None)
    current.basis, current.pending_reasons = 0, []
    current.holds = readiness.holds(current)
    current.save()
