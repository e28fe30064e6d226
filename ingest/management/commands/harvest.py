from argparse import ArgumentParser
from typing import Any

from ingest.imports.harvesting import running
from ingest.imports.harvesting.outcome import Outcome
from ingest.imports.harvesting.queries import split_url
from ingest.imports.storing.files import other_platform
from ingest.management import month_range
from ingest.models.harvesting import HarvestRun, Schedule
from reports.core import commands, jobs
from reports.core.errors import UserError
from reports.counter.releases import RELEASES

_LONGEST_ID = 200


class Command(commands.Command):
    help = "Fetch and import reports from a COUNTER API. What is imported already is not fetched again."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("url", metavar="URL", help="its base, without /r51; add ?platform=NAME if it needs that")
        month_range.add_arguments(parser)
        parser.add_argument("--release", choices=list(RELEASES), default="5.1")
        parser.add_argument("--customer-id", default="", metavar="ID", help="by default every one, and The World")
        parser.add_argument("--api-key", default="", metavar="K", help="by default each institution's stored one")
        parser.add_argument("--requestor-id", default="", metavar="R", help="by default each institution's stored one")
        parser.add_argument("--syndicated", default="", metavar="NAME", help="the other platform whose usage this is")
        parser.add_argument("--again", action="store_true", help="also fetch what is imported, as after a correction")

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        harvest = HarvestRun(platform=platform, by_operator=True, release=options["release"], again=options["again"])
        harvest.first_month, harvest.last_month = month_range.parse(options)
        harvest.url, harvest.platform_value = split_url(options["url"])
        for name in ("customer_id", "api_key", "requestor_id"):
            setattr(harvest, name, options[name].strip())
        if len(harvest.customer_id) > _LONGEST_ID or len(harvest.platform_value) > _LONGEST_ID:
            raise UserError(f"A customer id or platform value has at most {_LONGEST_ID} characters.")
        harvest.other_platform = other_platform(platform, options["syndicated"])
        _use_registered_secrets(harvest)
        with jobs.foreground():
            running.run_here(running.start(harvest), self.say)
        outcome = Outcome(harvest)
        for line in (*outcome.gaps, outcome.summary, *harvest.notes):
            self.say(str(line))
        if outcome.has_failed:
            cause = outcome.problem.rstrip(".") or "Some reports could not be fetched"
            raise UserError(f"{cause}. The same command again fetches only what is missing.")


def _use_registered_secrets(harvest: HarvestRun) -> None:
    other = harvest.other_platform
    schedule = Schedule.objects.filter(other_platform=other.pk, url=harvest.url).first() if other and other.pk else None
    if schedule and not (harvest.api_key or harvest.requestor_id):
        for name in ("api_key", "requestor_id", "customer_id", "platform_value"):
            setattr(harvest, name, getattr(harvest, name) or getattr(schedule, name))
