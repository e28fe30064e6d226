"""What all of our commands share."""

from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connections

from reports.core.errors import UserError
from reports.core.schema import ensure_schema
from reports.models import Platform


class Command(BaseCommand):
    """Migrates the database first, and turns a UserError into one message."""

    requires_system_checks = []  # They load the URL table, which takes longer than many commands.
    suppressed_base_arguments = {
        "--force-color", "--no-color", "--pythonpath", "--settings", "--verbosity", "--version"
    }  # fmt: skip
    needs_database = True

    def run_from_argv(self, argv: list[str]) -> None:
        """As Django's, but leaves every failure to the caller, which prints them all alike."""
        parser = self.create_parser(argv[0], argv[1])
        try:
            options = vars(parser.parse_args(argv[2:]))
        except CommandError as error:
            problem = str(error).removeprefix("Error: ")
            raise CommandError(f"{problem}. See: {parser.prog} --help", returncode=2) from None
        try:
            if self.needs_database:
                ensure_schema()
            self.execute(*options.pop("args", ()), **options)
        finally:
            connections.close_all()

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except UserError as error:
            raise CommandError(error) from error

    def say(self, message: str) -> None:
        """Progress and warnings go to standard error, so that standard output stays data."""
        self.stderr.write(message, style_func=str)


def add_platform_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--platform", metavar="ID", help="may be left out while there is only one platform")


def find_platform(key: str | None) -> Platform:
    platforms = {platform.key: platform for platform in Platform.objects.select_related("provider")}
    if not platforms:
        raise UserError("There is no platform yet. Load a platform.toml first: counterweb load PATH")
    if not key and len(platforms) == 1:
        return next(iter(platforms.values()))
    if key not in platforms:
        problem = f"There is no platform {key!r}." if key else "There are several platforms."
        raise UserError(f"{problem} Name one with --platform: {', '.join(sorted(platforms))}")
    return platforms[key]
