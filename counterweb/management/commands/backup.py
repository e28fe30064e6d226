from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from counterweb.backup.saving import save
from counterweb.monitoring import checks
from reports.core import commands
from reports.core.errors import UserError
from reports.models import Provider
from reports.models.jobs import LastRun


class Command(commands.Command):
    help = "Save the whole installation in one file, also while it is running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="the ZIP file to write")

    def handle(self, *, file: Path, **options: Any) -> None:
        if not Provider.objects.exists():
            self.say(f"Warning: the installation in {settings.DATA_DIR} has no platform.")
        for problem in checks.check_secret():
            self.say(f"Warning: {problem.msg} {problem.hint}")
        if lost := save(file, self.say):
            raise UserError(
                f"{file} was written, but without {len(lost):,} files that are missing or damaged, such as {lost[0]}. "
                "To see what they are, run: counterweb verify"
            )
        LastRun.note(LastRun.BACKUP)
        self.say(f"Wrote {file} ({file.stat().st_size:,} bytes). It holds the logs and the secret, so keep it private.")
