from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from ingest.management import foreground
from ingest.models import Log
from ingest.months.readiness import unsettled_months
from ingest.upkeep.verifying import (
    Problem,
    check_geoip_files,
    check_import,
    check_log,
    check_month,
    check_stalled,
    check_working_files,
)
from reports.core import commands, files_in_use, jobs
from reports.core.errors import UserError
from reports.models import Month, Platform
from reports.models.imports import ImportedReport


class Command(commands.Command):
    help = "Check stored files against their checksums, and stored usage against a fresh count."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--platform", metavar="ID", help="only this platform (default: all)")
        parser.add_argument("--quick", action="store_true", help="only the checksums: read and count nothing again")
        parser.add_argument(
            "--repair", action="store_true", help="rebuild wrong events and usage from the logs and imported files"
        )

    def handle(self, *, platform: str | None, quick: bool, repair: bool, **options: Any) -> None:
        platforms = [commands.find_platform(platform)] if platform else list(Platform.objects.all())
        left = []
        with files_in_use.lease(), jobs.foreground():
            for each in platforms:
                # A fresh count needs the files, so those are repaired first.
                left += self._tell(each, self._check_files(each, quick), repair)
                left += [] if quick else self._tell(each, self._check_usage(each), repair)
        if left:
            advice = " To rebuild from the logs, add --repair." if any(problem.repair for problem in left) else ""
            raise UserError(f"Problems found: {len(left)}.{advice}")
        self.say("All is sound." if platforms else "There is nothing to check: this installation has no platform.")

    def _tell(self, platform: Platform, problems: Iterator[Problem], repair: bool) -> list[Problem]:
        """Returns those that are left."""
        left, repaired = [], []
        for problem in problems:
            if repair and problem.repair:
                problem.repair()
                repaired.append(problem)
            else:
                self.stdout.write(f"{platform.key}: {problem.text}")
                left += [problem] if problem.is_fault else []
        if repaired:
            foreground.finish(platform, self.say)
        for problem in repaired:
            self.stdout.write(f"{platform.key}: {problem.text} Repaired.")
        return left

    def _check_files(self, platform: Platform, quick: bool) -> Iterator[Problem]:
        logs = list(platform.logs.exclude(state=Log.State.DELETED))
        self.say(f"Checking the logs of {platform.key} ({len(logs):,})")
        for log in logs:
            yield from check_log(log, events=not quick)
        if imports := list(platform.imports.exclude(state=ImportedReport.State.STORING)):
            self.say(f"Checking the imported reports of {platform.key} ({len(imports):,})")
        for record in imports:
            yield from check_import(record, rows=not quick)
        yield from check_geoip_files(platform)
        for month in platform.months.exclude(state=Month.State.CLOSED):
            yield from check_working_files(month)

    def _check_usage(self, platform: Platform) -> Iterator[Problem]:
        for month in platform.months.exclude(state=Month.State.CLOSED):
            self.say(f"Counting {month}")
            month.refresh_from_db()
            problems = list(check_month(month))
            if stalled := list(check_stalled(month)):
                yield from stalled
            elif month in unsettled_months(platform) or Month.objects.get(pk=month.pk).basis != month.basis:
                self.say(f"{month} is being counted, so it was left out.")
            else:
                yield from problems
