"""Takes logs in, and takes them out of the count again."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from django.db import transaction

from ingest import changes
from ingest.counting import staleness
from ingest.intake import overlap
from ingest.models import Log, Source
from ingest.months.recounting import read_again
from ingest.readers import limits
from ingest.readers.parts import days_touched
from reports.core import storage
from reports.core.errors import UserError
from reports.models import Month, Platform, User

_MOVED = "A log was moved to the source that it came from."


def find_source(platform: Platform, name: str) -> Source:
    """The source of that name, made at its first log."""
    return Source.objects.get_or_create(platform=platform, name=_source_name(name))[0]


def source_to_be(platform: Platform, name: str) -> Source:
    """The source of that name, or else one that is not saved."""
    name = _source_name(name)
    return platform.sources.filter(name=name).first() or Source(platform=platform, name=name)


def _source_name(name: str) -> str:
    name = name.strip() or "default"
    if len(name) > 100 or not name.isprintable():
        raise UserError("A source's name has at most 100 printable characters.")
    return name


def store_log(source: Source, path: Path, name: str, *, log_format: str = "", user: User | None = None) -> Log:
    """Keep a copy of a file and have it counted. Once this returns, the log is safe and may be acknowledged."""
    with storage.scratch() as folder:
        stored, sha256, size = _keep(as_file(path, name, folder), name, folder)
    with transaction.atomic():
        log = Log.objects.create(
            platform=source.platform,
            source=source,
            name=storage.printable_name(name),
            file=stored,
            size=size,
            sha256=sha256,
            requested_format=log_format or source.log_format,
            uploaded_by=user,
        )
        read_again(log)
    return log


def _keep(path: Path, name: str, folder: Path) -> tuple[str, str, int]:
    """The copy's name in the storage, its checksum and its size."""
    before = path.stat()
    limits.check_size(name, before.st_size)
    with ThreadPoolExecutor(1) as pool:
        checksum = pool.submit(storage.checksum, path)
        stored = storage.keep(path, "logs")
    after = path.stat()
    if (before.st_size, before.st_mtime_ns) == (after.st_size, after.st_mtime_ns):
        return stored, checksum.result(), before.st_size
    copy = storage.local_path(stored, folder)  # The log is still being written, so the two readings may differ.
    return stored, storage.checksum(copy), copy.stat().st_size


def as_file(path: Path, name: str, folder: Path) -> Path:
    """A pipe can be read only once, so it is copied into the scratch `folder`."""
    if path.is_file():
        return path
    with path.open("rb") as source, (folder / "log").open("wb") as copy:
        while block := source.read(1 << 20):
            copy.write(block)
            limits.check_size(name, copy.tell())
    return folder / "log"


def change_source(log: Log, source: Source) -> None:
    """It is read again as that source's logs are, unless it is withdrawn."""
    with changes.change(log.platform, f"Moved {log.name} to the source {source}"):
        log = Log.objects.select_for_update().get(pk=log.pk)
        if log.state == Log.State.DELETED:
            raise UserError(f"{log.name} was deleted after its retention time.")
        overlap.reconsider_around(log)
        if source.log_format and log.requested_format in ("", log.source.log_format):
            log.requested_format = source.log_format
        log.source = source
        log.save(update_fields=["source", "requested_format"])
        staleness.mark_days(log.platform, days_touched(log), _MOVED)
        if log.state != Log.State.WITHDRAWN:
            read_again(log, _MOVED)


def withdraw(log: Log) -> None:
    """Count its months as if it had never come. The file is kept."""
    with changes.change(log.platform, f"Withdrew {log.name}"):
        log = Log.objects.select_for_update().get(pk=log.pk)
        staleness.lock(log.platform)
        days = days_touched(log)
        if log.state == Log.State.DELETED or (
            log.first_day
            and log.platform.months.filter(
                state=Month.State.CLOSED, start__range=(log.first_day.replace(day=1), log.last_day)
            ).exists()
        ):
            raise UserError(f"{log.name} has lines in a closed month, whose figures cannot change.")
        overlap.reconsider_around(log)
        log.warnings.all().delete()
        log.symptoms.all().delete()
        log.parts.all().delete()
        log.tallies.all().delete()
        Log.objects.filter(pk=log.pk).update(state=Log.State.WITHDRAWN)
        staleness.mark_days(log.platform, days, "A wrong log was withdrawn.")
