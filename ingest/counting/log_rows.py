"""Stores what a count says of each log and day. A day may have thousands of logs, of which a count changes few."""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast

from ingest.models import Symptom, Tally
from reports.core.chunking import chunks
from reports.models import Platform


def replace(
    model: type[Tally | Symptom],
    fields: Sequence[str],
    platform: Platform,
    days: Collection[dt.date],
    rows: Iterable[Sequence[Any]],
) -> set[dt.date]:
    """Make `rows` all that these days have, and return the days that changed.

    A row holds a log's id, a day, and the `fields`, of which the last is JSON text.
    """
    names, json_field = ["log_id", "day", *fields[:-1]], fields[-1]
    new = {tuple(row[:-1]): row[-1] for row in rows if row[1] in days}
    stored = model.objects.filter(log__platform=platform, day__in=days)
    outdated = {}
    for pk, *values, text in stored.values_list("pk", *names, Cast(json_field, TextField())):
        fresh = new.get(key := tuple(values))
        if fresh is not None and json.loads(fresh) == json.loads(text):
            del new[key]
        else:
            outdated[pk] = values[1]
    for chunk in chunks(outdated):
        model.objects.filter(pk__in=chunk).delete()
    for added in chunks(new.items()):
        made: list[Any] = [
            model(**dict(zip(names, key, strict=True)), **{json_field: json.loads(text)}) for key, text in added
        ]
        model.objects.bulk_create(made)
    return {*outdated.values(), *(key[1] for key in new)}
