from argparse import ArgumentParser
from typing import Any

from ingest import months
from ingest.management import foreground, month_range
from reports.core import commands, jobs
from reports.models import Month


class Command(commands.Command):
    help = "Count months again from the stored logs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        month_range.add_arguments(parser)
        parser.add_argument("--reason", default="", help="what librarians are told if published figures change")

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        with jobs.foreground():
            asked = months.recount(platform, *month_range.parse(options), reason=options["reason"])
        foreground.finish(platform, self.say, lambda month: month in asked)
        for month in asked:
            if month.state == Month.State.CLOSED:
                self.say(f"{month} is closed, and stays as it is.")
