"""What `counterweb check --deploy` adds to Django's checks. Each message says what to do."""

import os
import shutil
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection

from reports.core import diagnosis, schema
from reports.models import Credential

_LEAST_FREE_BYTES = 200 << 20
Messages = list[checks.CheckMessage]


@checks.register(deploy=True)
def check_data_folder(**_: Any) -> Messages:
    folder, messages = settings.DATA_DIR, []
    private = [folder / name for name in ("secret", "db.sqlite3", "files")]
    if os.name == "posix" and (
        exposed := [str(path) for path in private if path.exists() and path.stat().st_mode & 0o077]
    ):
        hint = f"Run: chmod -R go= {folder}"
        messages.append(checks.Warning(f"Other users may read {', '.join(exposed)}.", hint, id="counterweb.W001"))
    if (free := shutil.disk_usage(folder).free) < _LEAST_FREE_BYTES:
        hint = "Make room, or set COUNTERWEB_RETENTION_MONTHS and run: counterweb tidy"
        messages.append(checks.Warning(f"{folder} has only {free >> 20} MB free.", hint, id="counterweb.W002"))
    return list(messages)


@checks.register(deploy=True)
def check_services(**_: Any) -> Messages:
    messages: Messages = []
    probes = (("DATABASE", _reach_database), ("STORAGE", _reach_storage), ("BROKER", _reach_broker))
    for number, (service, probe) in enumerate(probes, 2):
        try:
            probe()
        except Exception as error:
            problem = f"The {service.lower()} cannot be used: {diagnosis.without_secrets(str(error))}"
            hint = f"Start it, or mend COUNTERWEB_{service}_URL."
            messages.append(checks.Error(problem, hint, id=f"counterweb.E00{number}"))
    return messages or list(check_secret())


def _reach_database() -> None:
    connection.ensure_connection()


def _reach_storage() -> None:
    default_storage.delete(default_storage.save("check", ContentFile(b"check")))


def _reach_broker() -> None:
    if settings.BROKER_URL:
        from counterweb.celery import app

        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)


def check_secret() -> Iterator[checks.CheckMessage]:
    """A machine without the installation's secret makes one of its own, and nothing else would tell."""
    from cryptography.fernet import InvalidToken

    if schema.applied_migrations() != schema.known_migrations():
        return
    try:
        Credential.objects.first()
    except InvalidToken:
        yield checks.Error(
            "The stored API keys were encrypted with another secret.",
            "A rotation of the secret was broken off. Finish it: counterweb rotate_secret"
            if (settings.DATA_DIR / "secret.new").exists()
            else "Put back the data folder's file `secret`, or give every machine the same COUNTERWEB_SECRET_KEY.",
            id="counterweb.E005",
        )
