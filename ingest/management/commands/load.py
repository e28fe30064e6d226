import datetime as dt
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from ingest.management.foreground import finish
from ingest.models.setup import ColumnMapping
from ingest.months import moves
from ingest.setup.importers import kinds
from ingest.setup.loading import Load
from reports.core import jobs
from reports.core.commands import Command as BaseCommand
from reports.core.commands import add_platform_argument, find_platform
from reports.core.errors import UserError
from reports.core.tables.dates import ORDERS


class Command(BaseCommand):
    help = "Loads or updates set-up files: platform.toml, tables, catalogs and a GeoIP file. It loads all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file, or a folder of set-up files")
        add_platform_argument(parser)
        parser.add_argument("--kind", choices=kinds.KINDS, help="what the files are, where their names do not say")
        parser.add_argument(
            "--effective",
            metavar="DATE",
            help="the day from which new access types, ranges, memberships and GeoIP files hold",
        )
        parser.add_argument("--date-order", choices=ORDERS, default="", help="how to read a date such as 01/02/2025")
        parser.add_argument("--preview", action="store_true", help="say what would change, and load nothing")

    def handle(self, *, paths: list[Path], kind: str | None, preview: bool, **options: Any) -> None:
        self._percent = 0
        kept = ColumnMapping.objects.all()
        if options["platform"]:
            kept = kept.filter(provider__platforms__key=options["platform"])
        load = Load(
            kinds.gather(paths, kind or "", self.say, list(kept)),
            platform_key=options["platform"],
            effective=_day(options["effective"]),
            date_order=options["date_order"],
            progress=self._progress,
        )
        with jobs.foreground():
            summary = load.preview() if preview else load.run()
        if preview or not summary.refused:
            self.say("\n".join(summary.lines()))
        if summary.refused:
            raise UserError("\n".join(["Nothing was loaded.", *summary.errors]))
        if preview:
            if summary.moves:
                self.say("These published figures would change:")
                self.stdout.write(moves.as_text(map(moves.Move.stored, summary.moves)))
            elif summary.moves is not None:
                self.say("No published figure would change.")
            self.say("This was a preview. Nothing was loaded.")
            return
        loaded = find_platform(summary.platform_key)
        # Institutions are the provider's, so its other platforms may need counting too.
        for platform in loaded.provider.platforms.all():
            if platform == loaded or platform.jobs.filter(queue=jobs.COUNT).unfinished().exists():
                finish(platform, self.say)

    def _progress(self, fraction: float, message: str) -> None:
        percent = int(fraction * 20) * 5
        if percent != self._percent and (self._percent or fraction < 0.8):
            self._percent = percent
            self.say(f"{percent:3}% {message}")


def _day(text: str | None) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text) if text is not None else None
    except ValueError:
        raise UserError(f"--effective {text!r} is not a day. Write it as yyyy-mm-dd, such as 2025-06-01.") from None
