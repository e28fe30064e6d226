"""Runs the audit in a process of its own, which is told nothing of the installation's database, storage or broker."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from ingest.audit.results import Finding, Outcome
from reports.core.errors import UserError


def run_apart(releases: Sequence[str], tests: Sequence[str]) -> list[Outcome]:
    with tempfile.TemporaryDirectory(prefix="counterweb-audit-") as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("COUNTERWEB_")} | {
            "COUNTERWEB_DATA": str(Path(folder, "data")),
            "DJANGO_SETTINGS_MODULE": "counterweb.settings",
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),  # The very code that this process runs
        }
        command = [sys.executable, "-P", "-m", __name__, folder, json.dumps([releases, tests])]
        status = subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode
        path = Path(folder, "result.json")
        result = json.loads(path.read_text()) if path.exists() else f"Its process ended with status {status}."
    if isinstance(result, str):
        raise UserError(f"The audit could not run. {result}")
    return [Outcome(**{**each, "findings": [Finding(**finding) for finding in each["findings"]]}) for each in result]


def _run_here(folder: Path, releases: list[str], tests: list[str]) -> list[Outcome]:
    import django
    from django.conf import settings

    django.setup()
    if not Path(str(settings.DATABASES["default"]["NAME"])).is_relative_to(folder.resolve()):
        raise UserError("Its database is not a scratch one.")

    from ingest.audit.running import run_audit
    from reports.core.schema import ensure_schema

    settings.JOB_DISPATCHER = None
    ensure_schema()
    (folder / "platform").mkdir()
    return run_audit(folder / "platform", releases, tests, lambda message: print(message, file=sys.stderr))


if __name__ == "__main__":
    from reports.core.diagnosis import explain

    answer: object
    try:
        answer = [asdict(outcome) for outcome in _run_here(Path(sys.argv[1]), *json.loads(sys.argv[2]))]
    except KeyboardInterrupt:
        answer = "It was interrupted."
    except Exception as error:
        answer = explain(error)
    Path(sys.argv[1], "result.json").write_text(json.dumps(answer))
