"""Switches readers over to a month's new figures."""

from django.db.models import F

from ingest.models import Finding
from ingest.months import versions
from ingest.months.adding_up import add_up_month
from reports.core import jobs
from reports.core.periods import last_day
from reports.core.signals import month_restated
from reports.models import Month, Restatement


def assemble(run: jobs.Run, month: Month) -> None:
    of_month = month.platform.days.filter(date__range=(month.start, last_day(month.start)))
    days = list(of_month)
    basis = sum(day.counted for day in days)
    # A published month waits until all of its days are counted, so that it never mixes two set-ups.
    if basis <= month.basis or (month.state != Month.State.OPEN and basis < sum(day.revision for day in days)):
        return
    version, changed, findings = add_up_month(month, days)

    with run.final_write():
        current = Month.objects.select_for_update().get(pk=month.pk)
        if current.state == Month.State.CLOSED or current.basis >= basis:
            return
        if (current.version_id, current.state) != (month.version_id, month.state):
            jobs.enqueue("settle", month.platform)  # What we compared with is out of date.
            return
        current.findings.all().delete()
        Finding.objects.bulk_create(findings)
        if changed and current.state == Month.State.PUBLISHED:
            _restate(current, changed)
        if not of_month.filter(counted__lt=F("revision")).exists():
            current.pending_reasons = []
        versions.switch(current, version)
        current.basis = basis
        current.save()


def _restate(month: Month, changed: set[int]) -> None:
    restatement = Restatement.objects.create(
        month=month, reason=" ".join(month.pending_reasons) or "The month was counted again.", world=0 in changed
    )
    restatement.institutions.set(changed - {0})
    month.changed_at = restatement.created_at
    month_restated.send(Restatement, restatement=restatement)
