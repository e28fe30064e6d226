from argparse import ArgumentParser
from typing import Any

from counterweb.serving.commands import ServiceCommand
from reports.core import jobs


class Command(ServiceCommand):
    help = "Run only one Celery worker. An installation needs at least one for each queue."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--queue",
            choices=(jobs.COUNT, jobs.QUICK),
            default=jobs.COUNT,
            help="count (the default) reads and counts logs; quick sends e-mail, exports and does periodic work",
        )

    def handle(self, *, queue: str, **options: Any) -> None:
        from counterweb.serving.workers import run_worker

        run_worker(queue)
