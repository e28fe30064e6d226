from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.dispatch import receiver

from ingest.changes import triggers


@receiver(post_migrate)
def install_triggers(sender: AppConfig, using: str, **_: Any) -> None:
    if sender.name == "ingest":
        triggers.install(using)
