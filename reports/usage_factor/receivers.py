from typing import Any

from django.dispatch import receiver

from reports.core import jobs
from reports.core.signals import month_published, month_restated
from reports.models import Month, Restatement
from reports.usage_factor import variants


@receiver([month_published, month_restated])
def on_new_figures(month: Month | None = None, restatement: Restatement | None = None, **_: Any) -> None:
    changed = restatement.month if restatement else month
    if changed and any(changed.start.year in period.years for period in variants.available(changed.platform)):
        jobs.enqueue("sum-factors", changed.platform)
