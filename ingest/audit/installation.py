"""The audit's platform, driven through the commands and the API as a publisher and a librarian would."""

import datetime as dt
import io
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.test import Client

from ingest.audit.cases import Case
from ingest.audit.seeding import Auditor, Logs
from ingest.audit.setup_files import PLATFORM_ID, Account, write_setup
from reports.core.periods import add_months
from reports.sushi.links import release_path


class Unreadable(Exception):
    """A report or a list was refused."""


class AuditPlatform:
    """Use it only where the database and storage are scratch ones."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.month = add_months(dt.datetime.now(dt.UTC).date(), -1)
        self.first_month = add_months(self.month, -2)
        self.client = Client(HTTP_HOST="localhost")

    def seed(self, cases: Sequence[Case]) -> list[Account]:
        """Give each case an account, act them all out, and count and publish the logs."""
        accounts = [Account(n, f"Auditor {n}, {case}", secrets.token_hex(20)) for n, case in enumerate(cases, 1)]
        logs, start = Logs(), dt.datetime.combine(self.month.replace(day=15), dt.time(9), dt.UTC)
        for case, account in zip(cases, accounts, strict=True):
            auditor = Auditor(logs, account.address, start)
            for step in case.steps:
                auditor.perform(step)
        write_setup(self.folder, list(logs.shelves), accounts)
        self._run("load", self.folder)
        paths = []
        for name, lines in {"access.log": logs.lines, "searches.jsonl": logs.events}.items():
            paths.append(self.folder / name)
            paths[-1].write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        self._run("ingest", "--platform", PLATFORM_ID, *paths)
        self._run("publish", "--platform", PLATFORM_ID, f"{self.first_month:%Y-%m}", f"{self.month:%Y-%m}")
        return accounts

    def call(self, release: str, route: str, parameters: Mapping[str, str]) -> Any:
        return self.client.get(f"/sushi{release_path(release)}/{route}", parameters, secure=True)

    def report(self, account: Account, release: str, report_id: str, file_format: str, **more: str) -> bytes:
        """JSON comes through the API, and the tabular formats through the `report` command."""
        month = f"{self.month:%Y-%m}"
        parameters = {"customer_id": account.customer_id, "begin_date": month, "end_date": month, **more}
        if file_format == "json":
            response = self.call(release, f"reports/{report_id.lower()}", {**parameters, "api_key": account.api_key})
            if response.status_code != 200:
                raise Unreadable(f"HTTP {response.status_code}: {response.getvalue().decode()}")
            return response.getvalue()
        path = self.folder / f"report.{file_format}"
        options = {**parameters, "platform": PLATFORM_ID, "release": release, "format": file_format, "output": path}
        self._run("report", report_id, *(f"--{name.replace('_', '-')}={value}" for name, value in options.items()))
        return path.read_bytes()

    def _run(self, command: str, *arguments: object) -> None:
        call_command(command, *map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())
