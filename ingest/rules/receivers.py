from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate
from django.dispatch import receiver

from ingest.models import AgentPattern
from ingest.rules import agents


@receiver(post_migrate)
def seed_agent_lists(sender: AppConfig, using: str, **_: Any) -> None:
    if sender.name == "ingest" and AgentPattern._meta.db_table in connections[using].introspection.table_names():
        agents.seed(using)
