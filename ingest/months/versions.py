"""A version's figures: reading them, comparing them, and giving them rows in the database.

A version names the stored counts that add up to it. Where those are gone or damaged, its rows tell the same.
"""

import threading
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

from django.db import connection, transaction
from django.db.models import Sum
from django.utils import timezone
from duckdb import DuckDBPyRelation

from ingest import duck
from ingest.changes import sandbox
from ingest.months import day_files, layers, usage_rows
from ingest.months.day_files import union
from ingest.months.usage_rows import COLUMNS, FIGURES, KEYS, NOT_ZERO, STORED, SUMS
from reports.core import files_in_use, storage
from reports.counter.vocabulary import METRICS
from reports.models import Job, Month, Usage, Version
from reports.models.usage import RELEASES

_NEGATED = ", ".join((*KEYS, *(f"-{metric} AS {metric}" for metric in FIGURES)))
_writing = threading.Lock()


def figures(db: duck.Connection, folder: Path, version: Version) -> DuckDBPyRelation:
    """All of a version's figures by item: `usage_rows.KEYS`, then each metric. The World is audience 0."""
    return usage_rows.add_up(db, union(_scans(db, folder, version, COLUMNS)))


def ask(version: Version, columns: str, condition: str = "true") -> list[tuple[Any, ...]]:
    """The result of one query on rows that add up to a version's `figures`. It needs no rows in the database."""
    with storage.scratch() as folder, duck.connect(folder) as db:
        rows = union(_scans(db, folder, version, COLUMNS))
        return db.execute(f"SELECT {columns} FROM {rows} WHERE {condition}").fetchall()


def world_totals(month: Month) -> dict[str, int]:
    """Of Release 5.1, by metric. A glance at an open month is no reason to write its rows."""
    if month.version and not month.version.has_rows:
        with suppress(storage.DamagedFile):
            [sums] = ask(month.version, SUMS, f"audience_id = 0 AND release <> {RELEASES.index('5')}")
            return {metric: total or 0 for metric, total in zip(METRICS, sums, strict=True)}
    rows = Usage.objects.of([month], None, level="summary")
    return rows.aggregate(**{metric: Sum(metric.lower(), default=0) for metric in METRICS})


def difference(db: duck.Connection, folder: Path, old: Version | None, new: Version) -> DuckDBPyRelation:
    """As `figures`, with `new` less `old`, for the rows that differ. It reads only the days that were counted again."""
    if old is None:
        return figures(db, folder, new)
    scans = []
    if old.counts and new.counts:
        with suppress(storage.DamagedFile):
            gone = day_files.scans(folder, day_files.without(old.counts, new.counts), _NEGATED)
            scans = gone + day_files.scans(folder, day_files.without(new.counts, old.counts), COLUMNS)
    scans = scans or _scans(db, folder, old, _NEGATED) + _scans(db, folder, new, COLUMNS)
    return usage_rows.add_up(db, union(scans), NOT_ZERO)


def _scans(db: duck.Connection, folder: Path, version: Version, columns: str) -> list[str]:
    if not version.has_rows or (version.counts and not any(storage.is_damaged(n, folder) for n in version.counts)):
        return day_files.scans(folder, version.counts, columns)
    return [f"SELECT {columns} FROM {_read_items(db, folder, version)}"]


def _read_items(db: duck.Connection, folder: Path, version: Version) -> str:
    rows = Usage.objects.of_versions([version]).filter(level="item").values_list(*STORED)
    usage_rows.read(db, folder, table := f"version_{version.pk}", [rows.query.sql_with_params()])
    return table


def create_with_rows(
    db: duck.Connection, folder: Path, month: Month, counts: day_files.Files, base: Version | None
) -> Version:
    """With a `base`, the table `difference` must hold what the counts add to it."""
    version = month.versions.create(counts=counts)
    if not (base and layers.write(db, folder, base, version)):
        usage_rows.write_whole(db, union(day_files.scans(folder, counts, COLUMNS)), version)
    version.save()
    return version


def write_rows(month: Month) -> None:
    """Give rows to a month that has none. If it was counted again meanwhile, `month` moves on to the new version."""
    if not month.version or month.version.has_rows:
        return
    if sandbox.is_open():  # Its versions are copies, but its rows are the real ones.
        raise RuntimeError("A preview cannot read the rows of an open month.")
    # One thread's work serves the others. In a transaction, we might hold a lock that that thread needs.
    with nullcontext() if connection.in_atomic_block else _writing, files_in_use.lease():
        current = Month.objects.select_related("version__base").get(pk=month.pk)
        if (version := current.version) and not version.has_rows:
            with storage.scratch() as folder, duck.connect(folder) as db:
                day_files.require(current, folder, version.counts)
                if version.base:
                    difference(db, folder, version.base, version).create("difference")
                # In a version of their own, so that no reader meets those of a second writer, or of one that died.
                written = create_with_rows(db, folder, current, version.counts, version.base)
            Version.objects.filter(pk=version.pk, has_rows=False).update(
                has_rows=True, base=None, layers=written.layer_ids, rolled_up=written.rolled_up
            )
            version.refresh_from_db()
    month.version = version


def copy_from_items(version: Version) -> Version:
    """With coarser levels made anew from its items' rows, which is also what the next count is compared with."""
    with storage.scratch() as folder, duck.connect(folder) as db:
        copy = version.month.versions.create()
        usage_rows.write_whole(db, _read_items(db, folder, version), copy)
    copy.save()
    return copy


def switch(month: Month, version: Version | None) -> None:
    """Point a locked month, which the caller then saves, at a version. Readers may finish with the one before."""
    Version.objects.filter(pk=month.version_id or 0).update(touched_at=timezone.now())
    month.version = version


def delete_replaced_files(own_job: Job | None = None) -> int:
    """Readers of a replaced version need only its rows, so its counts need not wait for them."""
    wanted = Version.objects.wanted(touched_since=files_in_use.in_use_since(but=own_job))
    with transaction.atomic():
        replaced = dict(Version.objects.exclude(pk__in=wanted).exclude(counts={}).values_list("pk", "counts"))
        files_in_use.give_up(name for counts in replaced.values() for name in counts)
        Version.objects.filter(pk__in=replaced).update(counts={})
    return files_in_use.delete_given_up(own_job)
