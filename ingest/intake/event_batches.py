"""Takes in batches of events. Unlike an uploaded log, a batch is checked while its sender waits."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.db import IntegrityError, transaction

from ingest import duck
from ingest.intake import logs
from ingest.intake.uploads import TooLarge
from ingest.models import Log, Source
from ingest.models.sources import IdempotencyKey
from ingest.readers import limits, parts, read_log
from reports.core.errors import UserError
from reports.models import User

EVENT_FORMATS = ("json", "csv")
MOST_LISTED = 100


class KeyReused(UserError):
    http_status = 422


class NotAllowed(UserError):
    http_status = 403


@dataclass(frozen=True)
class Batch:
    path: Path
    log_format: str
    events: int
    unreadable: int
    problems: list[dict[str, Any]]  # The first of the unreadable
    first_other_than_ai: int | None  # A line


def check(path: Path, folder: Path) -> Batch:
    """Parse a batch into the scratch `folder`. Raises UserError unless it holds events and is within the limits."""
    parsed = read_log(path, folder, name="The batch", timezone="UTC", most_lines=limits.MOST_BATCH_EVENTS)
    if parsed.left_out:  # Its sender would take the answer to mean that all of it is safe.
        raise UserError(f"A batch must be readable as a whole. {parsed.left_out[0]}")
    kinds = {(part.member, part.log_format) for part in parsed.parts}
    if len(kinds) > 1 or any(name not in EVENT_FORMATS for _, name in kinds):
        raise UserError("A batch holds events as JSON, JSON Lines, CSV or TSV. Send other logs to /api/v1/uploads/.")
    with duck.connect(folder) as db:
        scan, _ = parts.scan_files(db, [part.path for part in parsed.parts])
        faulty = "problem NOT IN ('blank', 'header')"
        [(events, unreadable, other)] = db.execute(
            f"""SELECT count(day), count(*) FILTER ({faulty}),
                min(line) FILTER (problem IS NULL AND action IS DISTINCT FROM 'ai_response') FROM {scan}"""
        ).fetchall()
        listed = db.execute(
            f"SELECT line, problem, detail FROM {scan} WHERE {faulty} ORDER BY line LIMIT {MOST_LISTED}"
        )
        problems = [dict(zip(("line", "reason", "detail"), row, strict=True)) for row in listed.fetchall()]
    if not events:
        cause = " Line {line:,}: {detail}".format(**problems[0]) if problems else ""
        raise UserError(f"The batch has no event that can be read.{cause}")
    return Batch(path, parsed.parts[0].log_format, events, unreadable, problems, other)


def check_size(size: int) -> None:
    if size > limits.LARGEST_BATCH:
        raise TooLarge(f"A batch has at most {limits.size(limits.LARGEST_BATCH)}. Send smaller ones.")


def store(source: Source, batch: Batch, key: str, user: User | None, *, only_ai: bool) -> tuple[Log, bool]:
    """The batch's log, and whether it is new. It is not if the source has sent this batch with this key before."""
    if (only_ai or source.outside_ai) and batch.first_other_than_ai:
        raise NotAllowed(
            f"An outside AI service may send only ai_response events, and line {batch.first_other_than_ai:,} is none. "
            "Nothing was stored."
        )
    if earlier := _stored_before(source, batch, key):
        return earlier, False
    try:
        with transaction.atomic():
            name = f"Events {key}".strip()
            log = logs.store_log(source, batch.path, name, log_format=batch.log_format, user=user)
            if key:
                IdempotencyKey.objects.create(source=source, key=key, log=log)
    except IntegrityError:
        # A request with the same key was quicker.
        if earlier := _stored_before(source, batch, key):
            return earlier, False
        raise
    return log, True


def _stored_before(source: Source, batch: Batch, key: str) -> Log | None:
    known = IdempotencyKey.objects.filter(source=source, key=key).select_related("log").first()
    if known and known.log.sha256 != hashlib.sha256(batch.path.read_bytes()).hexdigest():
        raise KeyReused("This Idempotency-Key was used for a different batch. Give each batch a key of its own.")
    return known.log if known else None
