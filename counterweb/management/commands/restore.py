from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from counterweb.backup import archive
from counterweb.backup.restoring import restore
from reports.core import commands, jobs
from reports.models import Job, Platform


class Command(commands.Command):
    help = "Restore a backup, into SQLite or PostgreSQL."
    needs_database = False  # It builds the schema that the backup had.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a file that `backup` wrote")
        parser.add_argument("--overwrite", "--force", action="store_true", help="replace this installation's data")
        parser.add_argument("--check", action="store_true", help="only check that the backup is whole")

    def handle(self, *, file: Path, overwrite: bool, check: bool, **options: Any) -> None:
        if check:
            self.say(f"The backup of {_moment(archive.check(file))} is whole.")
            return
        manifest = restore(file, self.say, overwrite=overwrite)
        interrupted = Job.objects.filter(queue=jobs.COUNT).unfinished()
        for platform in Platform.objects.filter(pk__in=interrupted.values("platform")):
            self.say(f"Finishing the counting that was under way for {platform.key}")
            for job in jobs.drain(platform):
                self.say(f"{job} failed: {job.error}")
        self.say(f"Restored the backup of {_moment(manifest)}.")


def _moment(manifest: archive.Manifest) -> str:
    return f"{str(manifest.created_at)[:16].replace('T', ' ')} UTC"
