"""What the long-running commands share."""

import logging
from argparse import SUPPRESS, ArgumentParser
from contextlib import suppress
from typing import Any

from counterweb.monitoring import checks, logs
from counterweb.serving.supervisor import end_with_parent
from reports.core.commands import Command

logger = logging.getLogger(__name__)


class ServiceCommand(Command):
    """Writes a log, and runs until Ctrl-C or SIGTERM, which is no failure."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--supervised", action="store_true", help=SUPPRESS)

    def execute(self, *args: Any, **options: Any) -> None:
        logs.start()
        if options["supervised"]:
            end_with_parent()
        else:
            log_wrong_secret()
        with suppress(KeyboardInterrupt):
            super().execute(*args, **options)


def log_wrong_secret() -> None:
    for problem in checks.check_secret():
        logger.error("%s %s", problem.msg, problem.hint)


def add_address_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="the port to listen on (default: %(default)s)")
