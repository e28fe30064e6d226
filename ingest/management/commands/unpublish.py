from argparse import ArgumentParser
from typing import Any

from ingest.management import month_range
from ingest.management.foreground import finish
from ingest.months import unpublishing
from reports.core import commands, jobs


class Command(commands.Command):
    help = "Take months back, and tell the libraries concerned. They stay open until they are published by hand."

    def add_arguments(self, parser: ArgumentParser) -> None:
        month_range.add_arguments(parser)
        parser.add_argument("--reason", required=True, metavar="TEXT", help="why, which librarians and harvesters see")

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        with jobs.foreground():
            months = unpublishing.unpublish(platform, *month_range.parse(options), options["reason"])
        self.say(
            f"Took back {', '.join(map(str, months))}. {unpublishing.editions_concerned(platform, months)}".strip()
        )
        finish(platform, self.say, lambda month: month in months)
