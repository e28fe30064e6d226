"""Gives the installation a new secret, and encrypts anew what the old one protected."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from allauth.mfa.models import Authenticator
from cryptography.fernet import InvalidToken, MultiFernet
from django.apps import apps
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import TextField, Value
from django.db.models.functions import Cast

from reports.core import storage
from reports.core.errors import UserError
from reports.core.jobs.recovery import workers_are_running
from reports.models import Credential, PartnerKey
from reports.models.credentials import SECRETS
from reports.models.fields import EncryptedField, cipher

Recrypt = Callable[[str], str]


def rotate() -> None:
    """After a kill at any point, running it again finishes it."""
    if workers_are_running():
        raise UserError("This installation is running. Stop its web server and workers, on every machine.")
    current, draft = settings.DATA_DIR / "secret", settings.DATA_DIR / "secret.new"
    resumed, old, new = draft.exists(), settings.SECRET_KEY, _new_secret(draft)
    # Where the environment sets the secret, it may still be the one from before the last rotation.
    keys = MultiFernet([cipher(each) for each in (new, old, _read(current)) if each])

    def recrypt(token: str) -> str:
        return keys.rotate(token).decode()

    try:
        settings.SECRET_KEY = new
        with transaction.atomic():
            _encrypted_fields(recrypt)
            _second_factors(recrypt)
            for credential in Credential.objects.all():
                credential.save(update_fields=SECRETS)  # That renews the digests by which a key is found.
            for key in PartnerKey.objects.all():
                key.save()
            Session.objects.all().delete()
    except InvalidToken:
        settings.SECRET_KEY = old
        if not resumed:
            draft.unlink()
        raise UserError(
            "Some stored keys were encrypted with another secret than this one. Nothing was changed."
        ) from None
    draft.replace(current)
    storage.sync(settings.DATA_DIR)


def _read(path: Path) -> str:
    return path.read_text().strip() if path.exists() else ""


def _new_secret(draft: Path) -> str:
    """It is on the disk before anything depends on it. One that a killed rotation left may be in use already."""
    if not _read(draft):
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
    storage.sync(draft)
    storage.sync(draft.parent)
    return _read(draft)


def _encrypted_fields(recrypt: Recrypt) -> None:
    for model in apps.get_models():
        for name in (field.name for field in model._meta.concrete_fields if isinstance(field, EncryptedField)):
            # As plain text fields, so that values are neither decrypted nor encrypted on their way.
            for pk, token in list(model._base_manager.values_list("pk", Cast(name, TextField()))):
                if token:
                    model._base_manager.filter(pk=pk).update(**{name: Value(recrypt(token), TextField())})


def _second_factors(recrypt: Recrypt) -> None:
    for factor in Authenticator.objects.all():
        data: dict[str, Any] = factor.data
        data |= {name: recrypt(data[name]) for name in ("secret", "seed") if name in data}
        factor.save(update_fields=["data"])
