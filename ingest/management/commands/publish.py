from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from ingest import months
from ingest.management import foreground, month_range
from ingest.months import log_warnings, readiness
from ingest.months.day_files import BeingRebuilt
from ingest.months.rows_first import writing_rows
from reports.core import commands, jobs
from reports.core.errors import UserError
from reports.models import Month


class Command(commands.Command):
    help = "Open months to reports, also where days are missing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        month_range.add_arguments(parser)
        loss = parser.add_mutually_exclusive_group()
        loss.add_argument("--partial", metavar="REASON", help="declare that some usage is lost for good, and why")
        loss.add_argument("--complete", action="store_true", help="lift an earlier --partial: the usage was found")

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        if options["partial"] is not None and not options["partial"].strip():
            raise UserError("--partial needs a reason, which the reports will show.")
        first, last = month_range.parse(options)
        warnings = log_warnings.sentences(log_warnings.of_months(platform, first, last))

        @writing_rows
        @transaction.atomic
        def publish() -> list[Month]:
            if options["complete"]:
                months.declare_complete(platform, first, last)
            return months.publish(platform, first, last, partial=options["partial"] or "")

        with jobs.foreground():
            try:
                published = publish()
            except BeingRebuilt:
                foreground.finish(platform, self.say, lambda month: first <= month.start <= last)
                published = publish()
        for warning in warnings:
            self.say(f"Accepted a warning. {warning}")
        if skipped := months.kept_imports(published):
            self.say(skipped)
        for month in (each for each in published if not each.is_imported):
            notes = [] if month.state == Month.State.CLOSED else readiness.shortfalls(month)
            if month.partial_reason and not options["partial"]:
                notes.append("It is still marked as partial, which --complete lifts.")
            if month.has_imports:
                notes.append("Libraries get what was counted from its logs, and its imports are kept for compare.")
            self.say(" ".join([f"Published {month}.", *notes]))
