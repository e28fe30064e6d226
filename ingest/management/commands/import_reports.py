from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from ingest.imports.reading import ReportFile
from ingest.imports.uploading import uploads
from ingest.imports.uploading.batches import Batch
from ingest.management import foreground
from ingest.models.report_uploads import FileOutcome, ReportUpload
from reports.core import commands, jobs
from reports.core.errors import UserError

State = FileOutcome.State


class Command(commands.Command):
    help = "Store COUNTER reports of Release 5.1 or 5, from the service before this one or from another platform."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file, a folder or an archive")
        parser.add_argument(
            "--customer-id", default="", metavar="ID", help="whose they are, whatever their headers say"
        )
        parser.add_argument("--syndicated", default="", metavar="NAME", help="the other platform that they are of")
        parser.add_argument("--preview", action="store_true", help="say what would be imported, and store nothing")
        commands.add_platform_argument(parser)

    def handle(self, *, paths: list[Path], preview: bool, customer_id: str, syndicated: str, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        if missing := [path for path in paths if not (path.is_file() or path.is_dir())]:
            raise UserError(f"{missing[0]} is no file or folder. Nothing was imported.")
        sources = [ReportFile(path.name or path.resolve().name, path) for path in paths]
        upload = ReportUpload(platform=platform, customer_id=customer_id, syndicated=syndicated)
        upload.names, upload.state = uploads.listed([each.name for each in sources]), ReportUpload.State.IMPORTING
        uploads.check_choices(upload)
        self._counts: Counter[str] = Counter()
        self._refusals: list[str] = []
        if not preview:
            upload.save()
        with jobs.foreground():
            upload.notes = Batch(upload, preview, tell=self._tell).run(sources)
        if not preview:
            upload.state = ReportUpload.State.DONE
            upload.save()
            foreground.catch_up(platform, self.say, lambda month: False)
        counts = ", ".join(
            f"{self._counts[state]:,} {label.lower()}" for state, label in State.choices if self._counts[state]
        )
        self.say("\n".join([f"Files: {counts}.", *upload.notes]))
        if preview:
            self.say("This was a preview. Nothing was imported.")
        if self._refusals:
            raise UserError("\n".join(self._refusals))

    def _tell(self, outcome: FileOutcome) -> None:
        self._counts[outcome.state] += 1
        if outcome.state == State.REFUSED:
            self._refusals.append(f"{outcome.name} is refused: {outcome.findings[0]}")
            return
        for line in outcome.contents:
            self.say(f"{outcome.name}: {line}")
        for finding in outcome.findings:
            self.say(f"  {finding}")
