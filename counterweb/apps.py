from importlib import import_module

from django.apps import AppConfig

# Importing these registers checks, lookups, receivers and the change log. Every command does it, so they stay light.
_REGISTERING = (
    "counterweb.monitoring.checks", "counterweb.tracked", "ingest.changes.receivers", "ingest.imports.receivers",
    "ingest.rules.receivers",
    "reports.accounts.receivers", "reports.core.long_lists", "reports.core.text_search",
    "reports.portal.receivers",
    "reports.usage_factor.receivers",
)  # fmt: skip


class CounterwebConfig(AppConfig):
    name = "counterweb"

    def ready(self) -> None:
        for module in _REGISTERING:
            import_module(module)
