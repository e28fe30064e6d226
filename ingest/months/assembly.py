"""Adds a month's days up, and switches readers over to the result."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from django.db.models import F
from django.utils import timezone

from ingest import duck
from ingest.duck import literal, literals
from ingest.models import Day, Finding
from ingest.months.usage_rows import KEYS, sums, write_usage
from reports.core import jobs, storage
from reports.core.periods import last_day
from reports.core.signals import month_restated
from reports.models import Month, Restatement, Version

_MOST_FINDINGS = 500
_MOST_AI_FINDINGS = 100_000


def assemble(run: jobs.Run, month: Month) -> None:
    of_month = month.platform.days.filter(date__range=(month.start, last_day(month.start)))
    days = list(of_month)
    basis = sum(day.counted for day in days)
    # A published month waits until all of its days are counted, so that it never mixes two set-ups.
    if basis <= month.basis or (month.state != Month.State.OPEN and basis < sum(day.revision for day in days)):
        return
    with storage.scratch() as folder, duck.connect(folder) as db:
        add_up(db, folder, days)
        findings = _findings(db, folder, days, month)
        changed = changed_audiences(db, folder, month.version)
        version = _write_version(db, folder, month) if changed else month.version

    with run.final_write():
        current = Month.objects.select_for_update().get(pk=month.pk)
        if current.state == Month.State.CLOSED or current.basis >= basis:
            return
        if (current.version_id, current.state) != (month.version_id, month.state):
            jobs.enqueue("settle", month.platform)  # What we compared with is out of date.
            return
        current.findings.all().delete()
        Finding.objects.bulk_create(findings)
        if changed and current.state == Month.State.PUBLISHED:
            _restate(current, changed)
        if not of_month.filter(counted__lt=F("revision")).exists():
            current.pending_reasons = []
        Version.objects.filter(pk=current.version_id or 0).update(touched_at=timezone.now())
        current.version, current.basis = version, basis
        current.save()


def add_up(db: duck.Connection, folder: Path, days: Iterable[Day]) -> None:
    """Make the table `month_usage` from the days' stored counts."""
    counts = _of_days(folder, [(day.counts_file, day) for day in days])
    db.execute(f"CREATE TABLE month_usage AS SELECT {', '.join(KEYS)}, {sums(db, counts)} FROM {counts} GROUP BY ALL")


def changed_audiences(db: duck.Connection, folder: Path, version: Version | None) -> set[int]:
    """The audiences for which `month_usage` differs from a version. The World is 0."""
    rows = "month_usage"
    if version:
        old = f"FROM read_parquet({literal(storage.local_path(version.file, folder))})"
        rows = f"((FROM month_usage EXCEPT {old}) UNION ALL ({old} EXCEPT FROM month_usage))"
    return {audience for (audience,) in db.execute(f"SELECT DISTINCT audience_id FROM {rows}").fetchall()}


def _of_days(folder: Path, stored: list[tuple[str, Day]]) -> str:
    """A file holds a whole batch, of which some days may since have been counted again."""
    dates = defaultdict(list)
    for file, day in stored:
        if file:
            dates[file].append(day.date)
    scans = [
        f"FROM read_parquet({literal(storage.local_path(file, folder))}) WHERE day IN ({literals(wanted)})"
        for file, wanted in dates.items()
    ]
    return f"({' UNION ALL '.join(scans)})"


def _findings(db: duck.Connection, folder: Path, days: list[Day], month: Month) -> list[Finding]:
    found = _of_days(folder, [(day.findings_file, day) for day in days])
    rows = db.execute(
        f"""SELECT kind, name[:500], title, sum(lines) AS total FROM {found} GROUP BY kind, name, title
        QUALIFY row_number() OVER (PARTITION BY kind ORDER BY total DESC, name, title)
            <= if(kind LIKE 'ai%', {_MOST_AI_FINDINGS}, {_MOST_FINDINGS})"""
    ).fetchall()
    return [
        Finding(month=month, kind=kind, name=name.replace("\0", ""), title_id=title, lines=lines)
        for kind, name, title, lines in rows
    ]


def _write_version(db: duck.Connection, folder: Path, month: Month) -> Version:
    path = folder / "usage.parquet"
    db.execute(f"COPY month_usage TO {literal(path)}")
    version = month.versions.create(file=storage.keep(path, "usage"))
    write_usage(db, version)
    return version


def _restate(month: Month, changed: set[int]) -> None:
    restatement = Restatement.objects.create(
        month=month, reason=" ".join(month.pending_reasons) or "The month was counted again.", world=0 in changed
    )
    restatement.institutions.set(changed - {0})
    month.changed_at = restatement.created_at
    month_restated.send(Restatement, restatement=restatement)
