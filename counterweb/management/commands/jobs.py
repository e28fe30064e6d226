from argparse import ArgumentParser
from typing import Any

from reports.core import commands, jobs
from reports.core.errors import UserError
from reports.models import Job, Platform


class Command(commands.Command):
    help = "List the jobs that are waiting, running or failed, or retry failed ones."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--retry", nargs="*", type=int, metavar="NUMBER", help="run these failed jobs again, or else all of them"
        )

    def handle(self, *, retry: list[int] | None, **options: Any) -> None:
        if retry is not None:
            self._retry(retry)
            return
        listed = Job.objects.exclude(state=Job.State.DONE).select_related("platform")
        for job in listed:
            cells = [job.pk, job.state, job.kind, job.platform.key if job.platform else "", job.error or job.message]
            self.stdout.write("\t".join(" ".join(str(cell).split()) for cell in cells))
        if not listed:
            self.say("No job is waiting, running or failed.")

    def _retry(self, numbers: list[int]) -> None:
        failed = {job.pk: job for job in Job.objects.filter(state=Job.State.FAILED)}
        if unknown := set(numbers) - set(failed):
            raise UserError(f"There is no failed job {min(unknown)}. List them with: counterweb jobs")
        chosen = numbers or list(failed)
        with jobs.foreground():
            for number in chosen:
                jobs.retry(failed[number])
                jobs.run_job(number)
        again = list(Job.objects.filter(pk__in=chosen).exclude(error=""))
        for platform in Platform.objects.filter(jobs__in=chosen).distinct():
            again += jobs.drain(platform)
        if again:
            raise UserError(f"{again[0]} failed again: {again[0].error}")
        self.say(f"Jobs retried: {len(chosen)}.")
