from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import connections

from counterweb.monitoring import logs
from counterweb.serving import web
from counterweb.serving.commands import add_address_arguments, log_wrong_secret
from counterweb.serving.supervisor import supervise
from reports.accounts.links import first_staff_link
from reports.core import commands, jobs


class Command(commands.Command):
    help = "Run the web server, the workers and beat, until Ctrl-C or SIGTERM."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="first build a sample publisher, and print its logins")
        add_address_arguments(parser)

    def handle(self, *, demo: bool, host: str, port: int, **options: Any) -> None:
        with web.listen(host, port) as trial:
            port = trial.getsockname()[1]
        web.default_public_url(host, port, self.say)
        if demo:
            from counterweb.demo import build

            build(self.show)
        logs.start()
        log_wrong_secret()
        self.show(f"Counterweb is starting at {settings.PUBLIC_URL}/ with its data in {settings.DATA_DIR}")
        if link := first_staff_link():
            self.show(f"Create the first staff account at {link}")
        self.show("Stop it with Ctrl-C.")
        connections.close_all()
        supervise(
            [
                ["web", f"--host={host}", f"--port={port}"],
                ["worker", f"--queue={jobs.COUNT}"],
                ["worker", f"--queue={jobs.QUICK}"],
                ["beat"],
            ]
        )

    def show(self, message: str) -> None:
        self.stdout.write(message)
        self.stdout.flush()
