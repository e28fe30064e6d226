"""The arguments FIRST [LAST] of the commands that work on months."""

import datetime as dt
from argparse import ArgumentParser
from typing import Any

from reports.core.commands import add_platform_argument
from reports.core.errors import UserError
from reports.core.periods import parse_month


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("first", metavar="FIRST", help="a month, as yyyy-mm")
    parser.add_argument("last", metavar="LAST", nargs="?", help="the last month, if there are several")
    add_platform_argument(parser)


def parse(options: dict[str, Any]) -> tuple[dt.date, dt.date]:
    first, last = parse_month(options["first"]), parse_month(options["last"] or options["first"])
    if last < first:
        raise UserError(f"The last month, {last:%Y-%m}, lies before the first, {first:%Y-%m}.")
    return first, last
