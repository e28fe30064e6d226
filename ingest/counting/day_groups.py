import datetime as dt
from collections.abc import Iterable

from django.conf import settings
from django.db.models import Sum

from ingest.models import PartDay
from reports.core import memory
from reports.models import Platform


def batches(platform: Platform, days: Iterable[dt.date]) -> list[list[dt.date]]:
    """Group days for counting. Each pass has a fixed cost, and its memory grows with its lines."""
    ordered = sorted(days)
    if not ordered:
        return []
    stored = PartDay.objects.filter(part__log__platform=platform, day__range=(ordered[0], ordered[-1]))
    lines = dict(stored.values_list("day").annotate(Sum("lines")))
    groups: list[list[dt.date]] = []
    size, most = 0, settings.COUNT_BATCH_LINES * memory.share_of_setting()
    for day in ordered:
        size += lines.get(day, 0)
        if not groups or size > most:
            groups.append([])
            size = lines.get(day, 0)
        groups[-1].append(day)
    return groups
