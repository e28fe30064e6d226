from argparse import ArgumentParser
from typing import Any

from ingest.imports.comparing.figures import Comparison
from ingest.management import month_range
from reports import formats
from reports.core import commands
from reports.formats.output import chosen_format, write_output


class Command(commands.Command):
    help = "Set imported figures beside counted ones, the largest differences first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        month_range.add_arguments(parser)
        parser.add_argument("--customer-id", default="", metavar="ID", help="by default every one, and The World")
        parser.add_argument("--format", choices=[*formats.CONTENT_TYPES, "csv"], help="by default FILE's, else tsv")
        parser.add_argument("--output", metavar="FILE", help="by default standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        comparison = Comparison(platform, *month_range.parse(options), options["customer_id"].strip())
        chosen = chosen_format(options["format"], options["output"])
        write_output(comparison.sheet().stream(chosen), options["output"], self.stdout, binary=chosen == "xlsx")
        for warning in comparison.warnings():
            self.say(warning)
