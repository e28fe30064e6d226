"""What spikes and explanations know of readers lives no longer than the logs that it came from."""

import datetime as dt

from ingest.explain import explanations
from ingest.models.spikes import Activity, ScannedDay
from reports.core.periods import last_day
from reports.models import Platform


def forget_month(platform: Platform, month: dt.date) -> None:
    days = (month, last_day(month))
    for model in (Activity, ScannedDay):
        model.objects.filter(day__platform=platform, day__date__range=days).delete()
    platform.spikes.filter(first_day__range=days).delete()
    explanations.delete(platform.explanations.filter(for_publisher=True, first_month__lte=month, last_month__gte=month))
