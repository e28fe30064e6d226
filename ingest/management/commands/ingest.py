import dataclasses
import json
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from ingest.counting import reasons
from ingest.intake import logs, previews
from ingest.management import foreground
from ingest.management.preview_text import as_text
from ingest.models import Log, Source
from ingest.readers import check_format
from reports.core import commands, jobs
from reports.core.errors import UserError
from reports.core.periods import last_day


class Command(commands.Command):
    help = "Store logs and count them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--source", default="default", metavar="NAME", help="the server or system that sent them")
        parser.add_argument("--log-format", default="", metavar="F", help="a format's name or a LogFormat string")
        parser.add_argument("--json", action="store_true", help="print what became of the lines as one JSON object")
        parser.add_argument(
            "--preview", action="store_true", help="show how each file would be read, and store nothing"
        )
        commands.add_platform_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        platform = commands.find_platform(options["platform"])
        source = logs.source_to_be(platform, options["source"])
        check_format(options["log_format"], source.all_log_fields())
        if options["preview"]:
            self.preview(source, options["files"], options["log_format"], options["json"])
            return
        source = logs.find_source(platform, options["source"])
        stored, failures = [], []
        with jobs.foreground():
            for path in options["files"]:
                try:
                    stored.append(logs.store_log(source, path, path.name, log_format=options["log_format"]).pk)
                except OSError as error:
                    failures.append(f"{path}: {error.strerror or error}")
                except UserError as error:
                    failures.append(str(error))
        sent = Log.objects.filter(pk__in=stored)
        foreground.finish(
            platform,
            self.say,
            lambda month: sent.filter(first_day__lte=last_day(month.start), last_day__gte=month.start).exists(),
        )

        outcome, warnings = Counter[str](), []
        for log in sent.select_related("job").order_by("pk"):
            outcome.update(log.outcome())
            warnings += [log.named_in(warning.text) for warning in log.warnings.all()]
            if log.state in (Log.State.FAILED, Log.State.WAITING):
                failures.append(log.named_in(log.error or (log.job.error if log.job else "")))
        for warning in warnings:
            self.say(warning)
        self.summarise(outcome, warnings, options["json"])
        if failures:
            raise UserError("\n".join(failures))

    def preview(self, source: Source, paths: list[Path], log_format: str, as_json: bool) -> None:
        found, failures = [], []
        for path in paths:
            of_file = previews.of_file(source, path, path.name, log_format)
            found += of_file
            if all(each.error for each in of_file):
                failures.append(of_file[0].error)
            else:
                for each in of_file:  # As it would be of an archive that is counted
                    each.warnings += [f"Left out: {each.error}"] if each.error else []
        warnings = [f"{each.name}: {warning}" for each in found for warning in each.warnings]
        if as_json:
            self.stdout.write(json.dumps({"files": list(map(dataclasses.asdict, found)), "warnings": warnings}))
        else:
            self.stdout.write("\n\n".join(map(as_text, found)))
        for warning in warnings:
            self.say(warning)
        if failures:
            raise UserError("\n".join(failures))

    def summarise(self, outcome: Counter[str], warnings: list[str], as_json: bool) -> None:
        lines, counted = outcome.total(), outcome.pop(reasons.COUNTED, 0)
        if as_json:
            dropped = dict(outcome.most_common())
            self.stdout.write(
                json.dumps({"lines": lines, "counted": counted, "dropped": dropped, "warnings": warnings})
            )
            return
        self.stdout.write(f"{lines:,} lines, {counted:,} counted")
        for reason, count in outcome.most_common():
            self.stdout.write(f"{count:>12,}  {reason}: {reasons.REASONS[reason]}")
