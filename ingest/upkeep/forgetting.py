"""What spikes, explanations and counting know of readers lives no longer than the logs that it came from."""

import datetime as dt

from ingest.counting import packs
from ingest.explain import explanations
from ingest.models import DayIndex, Part
from ingest.models.spikes import Activity, ScannedDay
from reports.core.periods import last_day
from reports.models import Platform


def forget_month(platform: Platform, month: dt.date) -> None:
    days = (month, last_day(month))
    for model in (Activity, ScannedDay, DayIndex):
        model.objects.filter(day__platform=platform, day__date__range=days).delete()
    packs.drop(Part.objects.filter(log__platform=platform, days__day__range=days))
    platform.spikes.filter(first_day__range=days).delete()
    explanations.delete(platform.explanations.filter(for_publisher=True, first_month__lte=month, last_month__gte=month))
