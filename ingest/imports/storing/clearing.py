"""Deletes what withdrawn or abandoned imports leave behind."""

import datetime as dt
from collections.abc import Sequence

from django.db import transaction
from django.db.models import Max

from ingest.counting import staleness
from ingest.imports.storing import finishing, matching, writing
from reports.core.chunking import chunks
from reports.models import Platform
from reports.models.imports import ImportedMonth, ImportedReport, ImportedUsage, LastMatching


def clear(platform: Platform, months: Sequence[int]) -> None:
    """The rows of imported months that are gone, and then the entries that no row names."""
    # After a restore, an id can be that of a new month.
    in_use = set(ImportedMonth.objects.filter(pk__in=months).values_list("pk", flat=True))
    writing.delete_rows([pk for pk in months if pk not in in_use])
    newest = _newest_if_idle(platform)
    rows = ImportedUsage.objects.filter(imported_month__in=ImportedMonth.objects.filter(report__platform=platform))
    unused = set(platform.reported_entries.values_list("pk", flat=True))
    unused -= set(rows.values_list("reported", flat=True).distinct())
    if platform.reported_entries.filter(kind="component").exists():
        unused -= set(rows.values_list("reported_component", flat=True).distinct())
    for some in chunks(unused, 10_000):
        with transaction.atomic():
            staleness.lock(platform)
            if newest is None or _newest_if_idle(platform) != newest:  # A new report may name them.
                return
            platform.reported_entries.filter(pk__in=some).delete()
            LastMatching.objects.filter(platform=platform).delete()
    matching.catch_up(platform)  # A name may be ambiguous no more.


def _newest_if_idle(platform: Platform) -> int | None:
    if platform.imports.filter(state=ImportedReport.State.STORING).exists():
        return None
    return platform.imports.aggregate(id=Max("pk"))["id"] or 0


def delete_abandoned(before: dt.datetime) -> None:
    """The reports that a process began to store before it died."""
    abandoned = ImportedReport.objects.filter(state=ImportedReport.State.STORING, imported_at__lt=before)
    for report in abandoned.select_related("platform"):
        with transaction.atomic():
            finishing.delete(report.platform, [report.pk])
