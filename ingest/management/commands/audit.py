from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from ingest.audit import plan, presenting, scratch
from reports.core import commands
from reports.core.errors import UserError


class Command(commands.Command):
    help = "Runs COUNTER's audit tests on a scratch platform. Exits with 0 only if every figure is exact."
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--release", choices=list(plan.CASES), help="by default both")
        parser.add_argument(
            "--test", action="append", default=[], metavar="NAME", help="only this test or group, such as J1-2 or E.5"
        )
        parser.add_argument("--output", type=Path, metavar="FILE", help="save an HTML document for an auditor")

    def handle(self, *args: Any, release: str | None, test: list[str], output: Path | None, **options: Any) -> None:
        releases = [release] if release else list(plan.CASES)
        plan.check_names(releases, test)
        if output and (output.is_dir() or not output.parent.is_dir()):
            raise UserError(f"{output} cannot be written. Name a file in a folder that exists.")
        outcomes = scratch.run_apart(releases, test)
        self.stdout.write("\n".join(presenting.as_text(outcomes)))
        if output:
            output.write_text(presenting.as_document(outcomes), encoding="utf-8")
            self.say(f"Saved {output}")
        if failed := sum(not outcome.exact for outcome in outcomes):
            raise UserError(f"The audit failed: {failed} of {len(outcomes)} tests and options are not exact.")
