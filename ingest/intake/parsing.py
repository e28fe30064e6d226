"""Reads a stored log into parts, and records which days they touch."""

import datetime as dt
import json
from collections import Counter
from pathlib import Path
from typing import Any

from django.db.models import Q

from ingest import duck, events
from ingest.counting import staleness
from ingest.intake import overlap
from ingest.models import Log, LogWarning, Part, PartDay, Tally
from ingest.months import log_warnings
from ingest.readers import parts, rebuilding
from reports.core import diagnosis, jobs, storage
from reports.core.jobs.running import ClaimLost
from reports.models import Month

_SHOWN_LINES = 3


def read_stored_log(run: jobs.Run, log_id: int, reason: str) -> None:
    # A failed log's job may have been retried.
    Log.objects.filter(pk=log_id, state=Log.State.FAILED, job=run.job).update(state=Log.State.WAITING, error="")
    waiting = Log.objects.filter(pk=log_id, state=Log.State.WAITING, job=run.job)
    log = waiting.select_related("platform", "source__platform").first()
    if log is None:
        return
    with storage.scratch() as folder:
        try:
            parsed = rebuilding.read_stored(
                log,
                folder,
                log.platform.timezone,
                shown_lines=_SHOWN_LINES,
                progress=lambda fraction: run.progress(fraction, f"Reading {log.name}"),
            )
        except Exception as error:
            if not isinstance(error, ClaimLost) and not diagnosis.is_transient(error):
                with run.final_write():
                    waiting.update(state=Log.State.FAILED, error=diagnosis.explain(error))
                    jobs.enqueue("settle", log.platform)  # Months may have been waiting for this log alone.
            raise
        days, problems = _survey([part.path for part in parsed.parts], folder)
        stored = [storage.keep(part.path, "events") for part in parsed.parts]
    with run.final_write():
        if waiting.select_for_update().exists():  # It may have been withdrawn meanwhile.
            _record(log, parsed, stored, days, problems, reason)


def read_stored_logs(run: jobs.Run, first: int, reason: str) -> None:
    """Those that wait for this job, from the id `first` on. One that fails does not stop the others."""
    own = Log.objects.filter(job=run.job, pk__gte=first).order_by("pk")
    for pk in own.filter(state=Log.State.WAITING).values_list("pk", flat=True):
        try:
            read_stored_log(run, pk, reason)
        except Exception:
            if not own.filter(pk=pk, state=Log.State.FAILED).exists():
                raise


def _survey(paths: list[Path], folder: Path) -> tuple[list[tuple[Any, ...]], list[tuple[Any, ...]]]:
    with duck.connect(folder) as db:
        scan, _ = parts.scan_files(db, paths)
        days = f"SELECT part, day, count(*), min(time), max(time) FROM {scan} WHERE problem IS NULL GROUP BY ALL"
        problems = f"""
            SELECT problem, count(*), to_json(arg_min(
                {{'part': part, 'line': line, 'text': coalesce(text, '')[:300], 'detail': coalesce(detail, '')[:300]}},
                (part << 40) + line, 20))
            FROM {scan} WHERE problem IS NOT NULL GROUP BY problem"""
        return db.execute(days).fetchall(), db.execute(problems).fetchall()


def _record(
    log: Log,
    parsed: events.ParsedLog,
    stored: list[str],
    days: list[tuple[Any, ...]],
    problems: list[tuple[Any, ...]],
    reason: str,
) -> None:
    staleness.lock(log.platform)
    touched = parts.days_touched(log)
    closed = set(log.platform.months.filter(state=Month.State.CLOSED).values_list("start", flat=True))
    too_late = Counter[dt.date]()
    for _, day, lines, _, _ in days:
        if day.replace(day=1) in closed:
            too_late[day] += lines

    overlap.reconsider_around(log)
    log.parts.all().delete()
    log.symptoms.all().delete()
    log.warnings.unaccepted().delete()
    log_warnings.replace(LogWarning.Stage.READING, {log: parsed.warnings})
    log.readings.all().delete()
    for reading in parsed.readings:
        lines = reading.pop("lines")
        log.readings.create(fields=reading, lines=[] if too_late else lines)
    log.tallies.filter(Q(day=None) | ~Q(day__in=too_late)).delete()
    new_parts = Part.objects.bulk_create(
        Part(
            log=log,
            member=part.member,
            member_name=part.member_name,
            log_format=part.log_format,
            file=file,
            format_version=events.FORMAT_VERSION,
            first_line=part.first_line,
            lines=part.lines,
        )
        for part, file in zip(parsed.parts, stored, strict=True)
    )
    PartDay.objects.bulk_create(
        PartDay(part=new_parts[part], day=day, lines=lines, first_time=_utc(first), last_time=_utc(last))
        for part, day, lines, first, last in days
        if day not in too_late
    )
    for problem, lines, listed in problems:
        samples = [{"member": new_parts[each.pop("part")].member, **each} for each in json.loads(listed)]
        log.tallies.create(reason=problem, lines=lines, samples=samples)
    # Lines that were counted before their month was closed keep their tallies.
    tallied = set(log.tallies.values_list("day", flat=True))
    Tally.objects.bulk_create(
        Tally(log=log, day=day, reason="closed_month", lines=lines)
        for day, lines in too_late.items()
        if day not in tallied
    )

    log.state, log.timezone = Log.State.READ, log.platform.timezone
    log.lines = sum(part.lines for part in parsed.parts)
    log.first_day, log.last_day = (pick((row[1] for row in days), default=None) for pick in (min, max))
    log.save(update_fields=["state", "timezone", "lines", "first_day", "last_day"])
    staleness.mark_days(log.platform, touched | parts.days_touched(log), reason)
    if overlap.shared_days(log).exists():
        jobs.enqueue("compare_sources", log.platform, log=log.pk)


def _utc(time: dt.datetime) -> dt.datetime:
    return time.replace(tzinfo=dt.UTC)
