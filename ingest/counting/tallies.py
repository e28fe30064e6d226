"""Stores what became of each log's lines. A day may have thousands of logs, of which a count changes few."""

import datetime as dt
import json
from collections.abc import Collection, Iterable
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from ingest.models import Tally
from reports.core.chunking import chunks
from reports.models import Platform


def store(platform: Platform, days: Collection[dt.date], rows: Iterable[tuple[Any, ...]]) -> None:
    """Make these days' tallies equal the `rows` of a count's view `tallies`."""
    new = {(log, day, reason, lines): samples for log, day, reason, lines, samples in rows if day in days}
    stored = Tally.objects.filter(log__platform=platform, day__in=days)
    outdated = []
    for pk, *key, samples in stored.values_list("pk", "log", "day", "reason", "lines", Cast("samples", TextField())):
        fresh = new.get(tuple(key))
        if fresh is not None and json.loads(fresh) == json.loads(samples):
            del new[tuple(key)]
        else:
            outdated.append(pk)
    for chunk in chunks(outdated):
        Tally.objects.filter(pk__in=chunk).delete()
    for added in chunks(new.items()):
        Tally.objects.bulk_create(
            Tally(log_id=log, day=day, reason=reason, lines=lines, samples=json.loads(samples))
            for (log, day, reason, lines), samples in added
        )
