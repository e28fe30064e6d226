from typing import Any

from django.conf import settings

from ingest.upkeep import retention, tidy_now
from reports.core import commands
from reports.core.errors import UserError
from reports.models import Job, Month, Platform


class Command(commands.Command):
    help = "Apply the retention time and delete unused files now. Workers and commands do this hourly by themselves."

    def handle(self, **options: Any) -> None:
        job = tidy_now()
        if job.error:
            raise UserError(job.error)
        if job.state != Job.State.DONE:
            self.say("A worker is doing it.")
            return
        self.say(
            "Months closed: {months}. Logs deleted: {logs}. "
            "Replaced figures deleted: {versions}. Files deleted: {files}.".format_map(job.result or {})
        )
        for platform in Platform.objects.all() if settings.RETENTION_MONTHS else ():
            old = platform.months.filter(start__lt=retention.first_kept_month(platform.today()))
            for month in old.exclude(state=Month.State.CLOSED).exclude(imports_revision__gt=0, basis=0):
                advice = "publish it" if month.state == Month.State.OPEN else "let the counting finish"
                advice += ", or withdraw them" if month.is_imported else ""
                self.say(f"{platform.key} {month} is past its retention time, and keeps its logs: {advice}.")
