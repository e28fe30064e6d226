from argparse import ArgumentParser
from typing import Any

from reports import formats
from reports.building import build, default_dates, parse_request
from reports.building.parsing import SYNDICATED
from reports.core import commands
from reports.core.errors import UserError
from reports.counter.explanations import TERMS
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID
from reports.formats.output import chosen_format, write_output
from reports.models import Institution, Partner, Platform

_DEFINITIONS = [definition for release in RELEASES.values() for definition in release.reports.values()]
_SWITCHES = {name.lower(): TERMS[name] for definition in _DEFINITIONS for name in definition.switches}
_SWITCHES[SYNDICATED] = TERMS["Include_Syndicated"]
_PARAMETERS = {
    "begin_date": "yyyy-mm or yyyy-mm-dd; by default the month of the end date",
    "end_date": "by default the newest published month",
    **{name.lower(): TERMS[name] for definition in _DEFINITIONS for name in definition.filters},
    "attributes_to_show": "Further columns, such as 'YOP|Access_Type'.",
    "granularity": "Month or Totals.",
    "requestor_id": "Not needed here, and ignored.",
    "api_key": "Not needed here, and ignored.",
}


class Command(commands.Command):
    help = "Write a COUNTER report. Separate several values of a filter with |."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("report_id", metavar="ID", help=", ".join(RELEASES["5.1"].reports))
        commands.add_platform_argument(parser)
        parser.add_argument("--release", choices=list(RELEASES), default="5.1")
        parser.add_argument("--format", choices=list(formats.CONTENT_TYPES), help="by default FILE's, else tsv")
        parser.add_argument("--output", metavar="FILE", help="by default standard output")
        parser.add_argument("--customer-id", default=WORLD_ID, metavar="ID", help="by default The World")
        parser.add_argument("--partner", metavar="ID", help="limit The World to this partner's content")
        parser.add_argument("--preview", action="store_true", help="include open months, marked as a preview")
        for name, text in _PARAMETERS.items():
            parser.add_argument(f"--{name.replace('_', '-')}", action="append", metavar="VALUE", help=text)
        for name, text in _SWITCHES.items():
            parser.add_argument(f"--{name.replace('_', '-')}", nargs="?", const="True", metavar="True", help=text)

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        if options["partner"] is not None and options["customer_id"] != WORLD_ID:
            raise UserError("A partner's report is of The World. Leave out --customer-id or --partner.")
        begin, end = (options[name][-1] if options[name] else "" for name in ("begin_date", "end_date"))
        request = parse_request(
            platform,
            options["report_id"],
            {name: options[name] for name in (*_PARAMETERS, *_SWITCHES)} | default_dates(platform, begin, end),
            release=options["release"],
            institution=_institution(platform, options["customer_id"]),
            partner=None if options["partner"] is None else _partner(platform, options["partner"]),
            provider=True,
            preview=options["preview"],
        )
        report = build(request)
        chosen = chosen_format(options["format"], options["output"])
        write_output(formats.stream(report, chosen), options["output"], self.stdout, binary=chosen == "xlsx")
        for exception in report.exceptions:
            self.say(f"Exception {exception}")


def _partner(platform: Platform, key: str) -> Partner:
    partner = platform.partners.filter(key=key).first()
    if partner is None:
        raise UserError(f"{platform} has no partner with the id {key!r}.")
    return partner


def _institution(platform: Platform, customer_id: str) -> Institution | None:
    if customer_id == WORLD_ID:
        return None
    institution = platform.provider.institutions.filter(customer_id=customer_id).first()
    if institution is None:
        raise UserError(f"{platform.provider} has no institution with the customer id {customer_id!r}.")
    return institution
