"""Makes a log's stored events anew from the log, where their files are damaged or have no checksum.

Each part keeps its place and its days, so nothing needs counting again.
"""

from pathlib import Path
from typing import Any

from django.db import transaction

from ingest import duck, events
from ingest.duck import literal, literals
from ingest.models import Log, Part
from ingest.readers import read_log
from ingest.readers.writer import PARQUET
from reports.core import files_in_use, storage
from reports.core.errors import UserError


class EventsLost(UserError):
    """Some of a log's events cannot be used, nor made anew."""

    def __init__(self, log: Log, parts: list[Part], cause: str) -> None:
        super().__init__(f"The stored events of the log {log.name} (number {log.pk}) cannot be used. {cause}")
        self.log, self.parts = log, parts


class ReadDifferently(EventsLost):
    """The log gives other lines than it did, as it may after an upgrade. All of it must be read and counted again."""


def read_stored(log: Log, folder: Path, timezone: str, **options: Any) -> events.ParsedLog:
    """Parse a stored log, if it fits its checksum. The options are those of `read_log`."""
    try:
        path = storage.local_path(log.file, folder, log.sha256)
    except storage.DamagedFile as error:
        raise storage.DamagedFile(
            f"{error} Put it back from a backup, or withdraw the log and send it again."
        ) from None
    options |= {"log_format": log.requested_format, "log_fields": log.source.all_log_fields()}
    return read_log(path, folder, name=log.name, timezone=timezone, **options)


def local_path(part: Part, folder: Path) -> Path:
    """As `storage.local_path`, but a damaged file is made anew. Raises EventsLost."""
    try:
        return storage.local_path(part.file, folder)
    except storage.DamagedFile:
        if Part.objects.filter(pk=part.pk, file=part.file).exists():  # Or else it was rebuilt with another.
            rebuild(part.log)
    part.file = Part.objects.filter(pk=part.pk).values_list("file", flat=True).first() or part.file
    return storage.local_path(part.file, folder)


def rebuild(log: Log) -> None:
    """Replace each of its files that cannot be trusted. Raises EventsLost."""
    with storage.scratch() as folder:
        parts = [part for part in log.parts.all() if not storage.is_trusted(part.file, folder)]
        if not parts:
            return
        try:
            fresh = read_stored(log, folder, log.timezone).parts
        except UserError as error:
            raise EventsLost(log, parts, str(error)) from None
        with duck.connect(folder) as db:
            for part in parts:
                if not _write_part(db, part, fresh, path := folder / "rebuilt.parquet"):
                    raise ReadDifferently(log, parts, "The log must be read again.")
                _replace(part, storage.keep(path, "events"))


def _write_part(db: duck.Connection, part: Part, fresh: list[events.ParsedPart], path: Path) -> bool:
    """Says whether the fresh reading has the part's lines, on the same days and between the same times."""
    first, end = part.first_line, part.first_line + part.lines
    of_member = (each for each in fresh if each.member == part.member)
    if not (
        paths := [each.path for each in of_member if each.first_line < end and first < each.first_line + each.lines]
    ):
        return False
    lines = f"FROM read_parquet([{literals(paths)}], union_by_name = true) WHERE line >= {first} AND line < {end}"
    [(written,)] = db.execute(f"COPY ({lines}) TO {literal(path)} ({PARQUET})").fetchall()
    survey = "SELECT day, count(*), min(time), max(time) FROM read_parquet(?) WHERE day IS NOT NULL GROUP BY day"
    found = set(db.execute(survey, [str(path)]).fetchall())
    known = {
        (each.day, each.lines, each.first_time.replace(tzinfo=None), each.last_time.replace(tzinfo=None))
        for each in part.days.all()
    }
    return written == part.lines and known <= found  # The days of closed months are not recorded.


@transaction.atomic
def _replace(part: Part, file: str) -> None:
    """Its pack may hold a copy of what the file had."""
    Part.objects.filter(pk=part.pk, file=part.file).update(file=file, pack="", format_version=events.FORMAT_VERSION)
    files_in_use.give_up([part.file, part.pack])
