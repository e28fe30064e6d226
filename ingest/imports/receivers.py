from typing import Any

from django.dispatch import receiver

from reports.core import jobs
from reports.core.signals import platform_settled
from reports.models import Platform


@receiver(platform_settled)
def match_again(platform: Platform, **_: Any) -> None:
    """A load, an undo or a count may have changed the catalog."""
    if platform.reported_entries.exists():
        jobs.enqueue("match_imports", platform)
