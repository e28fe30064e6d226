from argparse import ArgumentParser
from typing import Any

from reports.core import commands
from reports.formats.output import chosen_format, write_output
from reports.formats.sheets import FORMATS
from reports.usage_factor import ufj1
from reports.usage_factor.ranking import Computation
from reports.usage_factor.variants import WINDOWS, Variant


class Command(commands.Command):
    help = "Write UFJ1, the journals' Usage Factors."

    def add_arguments(self, parser: ArgumentParser) -> None:
        commands.add_platform_argument(parser)
        parser.add_argument("--year", type=int, required=True, help="the period ends with December of this year")
        parser.add_argument(
            "--months", type=int, choices=WINDOWS, default=24, help="the period's length; by default 24"
        )
        parser.add_argument("--articles-only", action="store_true", help="research, short communications and reviews")
        parser.add_argument("--items", action="store_true", help="write the table of items behind the factors instead")
        parser.add_argument("--format", choices=FORMATS, help="by default FILE's, else tsv")
        parser.add_argument("--output", metavar="FILE", help="by default standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        variant = Variant(options["year"], options["months"], options["articles_only"])
        computation = Computation(commands.find_platform(options["platform"]), variant)
        ranking = computation.ranking()
        sheet = ufj1.item_table(ranking, ufj1.item_rows(computation)) if options["items"] else ufj1.report(ranking)
        chosen = chosen_format(options["format"], options["output"])
        write_output(sheet.stream(chosen), options["output"], self.stdout, binary=chosen == "xlsx")
        for warning in ranking.warnings:
            self.say(f"Warning: {warning}")
