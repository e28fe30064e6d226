"""Checks each step from the stored logs to the stored usage."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb
from django.db import transaction
from django.utils import timezone

from ingest import duck
from ingest.counting import geoip, staleness
from ingest.events import FORMAT_VERSION
from ingest.imports.storing import rebuilding as imports
from ingest.models import Log
from ingest.models.review import MonthReview
from ingest.months import fresh_count, upgrading, usage_rows, versions
from ingest.months.readiness import unsettled_months
from ingest.months.recounting import read_again
from ingest.months.usage_rows import KEYS, STORED, SUMS
from ingest.readers import parts, rebuilding
from ingest.review import previewing
from reports.core import jobs, storage
from reports.core.errors import UserError
from reports.core.periods import last_day
from reports.models import Month, Platform, Usage, Version
from reports.models.imports import ImportedReport
from reports.models.usage import LEVELS

_REASON = "The month was counted again."
_LOST = (storage.DamagedFile, rebuilding.EventsLost, duckdb.IOException, duckdb.InvalidInputException)


@dataclass(frozen=True)
class Problem:
    text: str
    repair: Callable[[], None] | None = None  # Leaves jobs to be run.
    is_fault: bool = True  # Otherwise it is only listed.


def check_log(log: Log, *, events: bool) -> Iterator[Problem]:
    """The file against its checksum, and with `events` its stored events against a fresh reading."""
    name = f"The log {log.name} (number {log.pk}, stored as {log.file})"
    with storage.scratch() as folder:
        try:
            checksum = storage.checksum(storage.local_path(log.file, folder))
        except storage.DamagedFile:
            yield Problem(f"{name} is missing. Put it back from a backup.")
            return
        if checksum != log.sha256:
            yield Problem(f"{name} does not fit its checksum. Put it back from a backup.")
        elif lost := _lost(log.parts.values_list("file", flat=True), folder):
            yield Problem(f"{name} has missing or damaged events: {lost}.", lambda: _repair_events(log))
        elif log.parts.filter(format_version__lt=FORMAT_VERSION).exists():
            return  # An earlier release read it. `check_month` tells whether that makes a difference.
        elif events and log.state == Log.State.COUNTED and not _has_its_events(log, folder):
            yield Problem(f"{name} gives other events than those stored.", lambda: read_again(log, _REASON))


def _lost(names: Iterable[str], folder: Path) -> str:
    return ", ".join(name for name in sorted(set(names)) if name and storage.is_damaged(name, folder))


def _repair_events(log: Log) -> None:
    try:
        rebuilding.rebuild(log)
    except rebuilding.ReadDifferently:
        read_again(log, _REASON)


def _has_its_events(log: Log, folder: Path) -> bool:
    try:
        fresh = rebuilding.read_stored(log, folder, log.timezone)
        with duck.connect(folder) as db:
            scans = [
                parts.scan(db, list(log.parts.all()), folder)[0],
                parts.scan_files(db, [part.path for part in fresh.parts])[0],
            ]
            digest = "SELECT count(*), sum(hash(event)) FROM (SELECT * EXCLUDE (part) FROM {}) AS event"
            stored, read = (db.execute(digest.format(scan)).fetchall() for scan in scans)
    except (UserError, *_LOST):
        return False
    return stored == read


def check_geoip_files(platform: Platform) -> Iterator[Problem]:
    for period in geoip.periods(platform):
        if period.file.file and storage.is_damaged(period.file.file):
            yield Problem(f"The stored file {period.file.file} is missing or damaged. {geoip.how_to_mend(period)}")


def check_import(record: ImportedReport, *, rows: bool) -> Iterator[Problem]:
    """The file against its checksum, and with `rows` the stored usage against a fresh reading."""
    name = f"The imported report {record} (number {record.pk}, stored as {record.file})"
    if storage.is_damaged(record.file):
        yield Problem(f"{name} is missing or does not fit its checksum. Put it back from a backup.")
        return
    try:
        if rows and not imports.has_its_rows(record):
            yield Problem(f"{name} gives other usage than is stored.", lambda: imports.rebuild(record))
    except UserError as error:
        yield Problem(f"{name} cannot be read again. {error}")


def check_working_files(month: Month) -> Iterator[Problem]:
    """The files from which a month is added up and compared when one of its days changes."""
    days = month.platform.days.filter(date__range=(month.start, last_day(month.start)))
    names = {name for pair in days.values_list("counts_file", "findings_file") for name in pair}
    with storage.scratch() as folder:
        lost = _lost(names, folder)
    if lost:
        yield Problem(f"{month} has missing or damaged files: {lost}.", lambda: _repair_month(month))


def check_stalled(month: Month) -> Iterator[Problem]:
    """That a month which lags behind its days has a job to catch up."""
    with transaction.atomic():
        staleness.lock(month.platform)
        idle = not month.platform.jobs.filter(queue=jobs.COUNT).unfinished().exists()
        stalled = idle and month in unsettled_months(month.platform)
    if stalled:
        yield Problem(f"{month} lags behind its logs, since its count failed.", lambda: _repair_month(month))


def check_month(month: Month) -> Iterator[Problem]:
    """The usage that reports read, or that waits for review, against a fresh count of the stored events."""
    if not (version := month.version):
        return
    review = MonthReview.objects.filter(month=month).first()
    note = _why_it_may_differ(month, review) if review else ""
    with storage.scratch() as folder:
        try:
            counts = previewing.recounted(month, folder)
        except _LOST:
            yield Problem(f"{month} cannot be counted, since stored events are missing or damaged.")
            return
        try:
            differences = _wrong_rows(folder, version, None if note else counts)
            if review and review.version:
                differences += _wrong_rows(folder, review.version, counts)
            if note and fresh_count.differs(folder, version, counts):
                yield Problem(f"{month} {note}", is_fault=False)
        except storage.DamagedFile:
            return  # `check_working_files` tells of that.
    if differences:
        yield Problem(f"{month} differs from a fresh count in {differences:,} rows.", lambda: _repair_month(month))


def _why_it_may_differ(month: Month, review: MonthReview) -> str:
    if review.version_id:
        return "has new figures that wait for review."
    if review.method != upgrading.method():
        then = (
            "Recount it." if month.state == Month.State.OPEN else "Its figures stay until you recount and approve it."
        )
        return f"was counted by an earlier release, and this one counts it differently. {then}"
    return "keeps its figures, since those of a fresh count were rejected." if review.digest else ""


def _wrong_rows(folder: Path, version: Version, counts: list[Path] | None) -> int:
    """Without counts, it is compared with the figures that it was written from."""
    with duck.connect(folder) as db:
        fresh = fresh_count.figures(db, counts) if counts else versions.figures(db, folder, version)
        fresh.create_view("fresh")
        return sum(_differences(db, level, version) for level in _copy_usage(db, folder, version))


def _repair_month(month: Month) -> None:
    copy = versions.copy_from_items(month.version) if month.version and month.version.has_rows else month.version
    with transaction.atomic():
        Month.objects.filter(pk=month.pk, version=month.version).update(version=copy)
        Version.objects.filter(pk=month.version_id or 0).update(touched_at=timezone.now())
        staleness.mark_period(month.platform, _REASON, month.start, last_day(month.start))


def _copy_usage(db: duck.Connection, folder: Path, version: Version) -> Sequence[str]:
    """Make the table `stored`, and return its levels. An open month may have only its stored counts."""
    if version.has_rows:
        rows = Usage.objects.of_versions([version]).values_list(*STORED)
        usage_rows.read(db, folder, "stored", [rows.query.sql_with_params()])
        return LEVELS
    versions.figures(db, folder, version).select(f"*, {LEVELS.index('item')} AS level").create("stored")
    return ["item"]


def _differences(db: duck.Connection, level: str, version: Version) -> int:
    finer = {"item": set(), "title": {"item_id", "component_id", "item_type", "subdivision"}}
    finer["summary"] = finer["title"] | {"title_id", "yop", "section_type"}
    finer["title"].add("country")
    keys = ", ".join(key for key in KEYS if key not in finer[level])
    audiences = f"audience_id IN ({', '.join(map(str, [0, *version.rolled_up]))})" if level == "title" else "true"
    fresh = f"(SELECT {keys}, {SUMS} FROM fresh WHERE {audiences} GROUP BY ALL)"
    stored = f"(SELECT {keys}, {SUMS} FROM stored WHERE level = {LEVELS.index(level)} GROUP BY ALL)"
    differing = f"({fresh} EXCEPT {stored}) UNION ALL ({stored} EXCEPT {fresh})"
    return db.execute(f"SELECT count(*) FROM (SELECT DISTINCT {keys} FROM ({differing}))").fetchall()[0][0]
