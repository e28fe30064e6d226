"""Reads a stored report again, to check its rows or to write them anew."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from django.db import connection, transaction
from django.db.models import F

from ingest.counting import staleness
from ingest.imports.reading import Report, read_reports
from ingest.imports.storing import writing
from reports.core import jobs, storage
from reports.counter.vocabulary import METRICS
from reports.models.imports import ImportedMonth, ImportedReport, ImportedUsage


@contextmanager
def _read(record: ImportedReport) -> Iterator[Report]:
    """Raises DamagedFile, or the Refusal of a file that this release cannot read."""
    with storage.scratch() as folder, read_reports(storage.local_path(record.file, folder), record.name) as reports:
        yield reports[record.number]


def has_its_rows(record: ImportedReport) -> bool:
    months = list(record.months.all())
    with _read(record) as report:
        writer = writing.Writer(record, report, months)
        unused = [metric for metric in METRICS if metric not in writer.metrics]
        zeros = (0,) * len(unused)
        fresh = sum(hash(row + zeros) for rows in writer.batches() for row in rows)
    rows = ImportedUsage.objects.filter(imported_month__in=[month.pk for month in months])
    query = rows.values_list(*writing.KEYS, *(metric.lower() for metric in (*writer.metrics, *unused))).query
    stored = 0
    with connection.chunked_cursor() as cursor:
        cursor.execute(*query.sql_with_params())
        while some := cursor.fetchmany(10_000):
            stored += sum(map(hash, some))
    return fresh == stored and writer.used == {month.pk for month in months if month.has_usage}


def rebuild(record: ImportedReport) -> None:
    """The new rows are written beside the old ones, under a report that nobody reads, and then take their place."""
    draft, old = copy(record), list(record.months.all())
    draft.pk, draft.state = None, ImportedReport.State.STORING
    new = [copy(month) for month in old]
    with transaction.atomic():
        draft.save()
        for month in new:
            month.pk, month.report, month.has_usage = None, draft, False
        ImportedMonth.objects.bulk_create(new)
    with _read(record) as report:
        writer = writing.Writer(record, report, new)
        writer.write()
    with transaction.atomic():
        staleness.lock(record.platform)
        if not ImportedReport.objects.filter(pk=record.pk).exists():
            return  # It was withdrawn meanwhile, and the sweep takes the draft.
        draft.months.filter(pk__in=writer.used).update(has_usage=True)
        record.months.all().delete()
        draft.months.update(report=record)
        draft.delete()
        record.platform.months.filter(has_imports=True).update(imports_revision=F("imports_revision") + 1)
        jobs.enqueue("clear_imports", record.platform, months=[month.pk for month in old])
