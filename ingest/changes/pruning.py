"""Deletes the journals that are no longer needed. The history keeps each change's description."""

import datetime as dt
from collections.abc import Iterable

from django.db import transaction
from django.utils import timezone

from ingest.changes.triggers import DELETED
from ingest.models import Override
from ingest.models.review import Change, ChangedRows, PlatformChange
from reports.models import Platform

KEPT_FOR = dt.timedelta(days=90)
ALWAYS_KEPT = 10  # A platform's newest.


def forget_old_journals() -> None:
    old = Change.objects.filter(can_be_undone=True, created_at__lt=timezone.now() - KEPT_FOR)
    forgotten = set(old.values_list("pk", flat=True))
    for platform in Platform.objects.all() if forgotten else ():
        forgotten -= set(platform.changes.values_list("change", flat=True)[:ALWAYS_KEPT])
    _forget(forgotten)


def forget_readers(kept_from: dt.date) -> None:
    """The journal of a spike's decision that was taken back still names its reader."""
    pieces = ChangedRows.objects.filter(table=Override._meta.db_table)
    _forget(
        piece.change_id
        for piece in pieces
        if any(kind == DELETED and row["last_day"] < str(kept_from) for kind, _, row in piece.entries)
    )


@transaction.atomic
def _forget(changes: Iterable[int]) -> None:
    decided = Change.objects.filter(pk__in=list(changes)).exclude(on_platforms__state=PlatformChange.State.WAITING)
    ChangedRows.objects.filter(change__in=decided).delete()
    decided.update(can_be_undone=False)
