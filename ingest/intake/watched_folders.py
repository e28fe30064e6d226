"""Takes logs from the folders that sources have on the server. It only ever reads them."""

import datetime as dt
import fnmatch
import os
import re
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone

from ingest.intake import logs
from ingest.models import Log, Source
from ingest.models.sources import WatchedFile
from reports.core import storage
from reports.core.errors import UserError

QUIET_SECONDS = 120
# A quiet server's current log would otherwise be stored anew after every visit.
AGAIN_AFTER = dt.timedelta(hours=1)

_UNFINISHED = re.compile(r"^\.|\.(tmp|temp|part|partial|filepart|crdownload|lock|pid)$|~$", re.IGNORECASE)


class Found(NamedTuple):
    path: Path
    size: int
    modified_ns: int


def check_folder(watched: str) -> tuple[Path, str]:
    """The folder, and the pattern of its files' names. Raises UserError unless it can be watched."""
    path = Path(watched.strip())
    folder, pattern = (path.parent, path.name) if re.search(r"[*?\[]", path.name) else (path, "*")
    if "\0" in watched or not folder.is_absolute():
        raise UserError("A watched folder needs its whole path, such as /var/log/nginx.")
    if not os.access(folder, os.R_OK | os.X_OK) or not folder.is_dir():
        raise UserError(f"{folder} is not a folder that Counterweb may read.")
    folder, data = folder.resolve(), settings.DATA_DIR.resolve()
    if folder.is_relative_to(data) or data.is_relative_to(folder):
        raise UserError(f"A watched folder must lie apart from Counterweb's own data, which is in {data}.")
    return folder, pattern


def look(source: Source) -> list[Found]:
    """The files to take, oldest first: new or changed ones that have stopped changing. Notes what it cannot read."""
    problems: list[str] = []
    try:
        present = list(_files(*check_folder(source.watched_folder), problems.append))
    except UserError as error:
        present, problems = [], [str(error)]
    problem = problems[0] if problems else ""
    if problem != source.watch_problem:
        Source.objects.filter(pk=source.pk).update(watch_problem=problem)
    known = {each.path: each for each in source.watched_files.all()}
    due = [found for found, settled in present if settled and _is_new(found, known.get(_key(found.path)))]
    return sorted(due, key=lambda found: found.modified_ns)


def take(source: Source, progress: Callable[[float], None]) -> int:
    """Store what `look` finds, and return how many logs that made."""
    due, stored = look(source), 0
    for number, found in enumerate(due):
        progress(number / len(due))
        with storage.scratch() as folder:
            if not (sha256 := _copy(found, folder / "log")):
                continue
            # Rotation renames files. A log that was withdrawn stays so.
            if not source.logs.filter(sha256=sha256).exclude(state=Log.State.FAILED).exists():
                logs.store_log(source, folder / "log", found.path.name)
                stored += 1
        seen = {"size": found.size, "modified_ns": found.modified_ns, "taken_at": timezone.now()}
        source.watched_files.update_or_create(path=_key(found.path), defaults=seen)
    return stored


def _files(folder: Path, pattern: str, complain: Callable[[str], None]) -> Iterator[tuple[Found, bool]]:
    """Also says of each whether it has settled. Links are not followed, as they could lead anywhere."""
    for parent, subfolders, names in os.walk(folder, onerror=lambda error: complain(_unreadable(error.filename))):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        for name in fnmatch.filter(names, pattern):
            path = Path(parent, name)
            try:
                status = path.lstat()
            except FileNotFoundError:
                continue
            if _UNFINISHED.search(name) or not stat.S_ISREG(status.st_mode) or not status.st_size:
                continue
            if not os.access(path, os.R_OK):
                complain(_unreadable(path))
            elif status.st_size > settings.MAX_UPLOAD_BYTES:
                complain(f"{_key(path)} is larger than the limit of {settings.MAX_UPLOAD_BYTES:,} bytes.")
            else:
                # A copy may keep its original's time of modification, but not its time of change.
                quiet = abs(time.time() - status.st_ctime) >= QUIET_SECONDS  # The clock may have been put back.
                yield Found(path, status.st_size, status.st_mtime_ns), quiet


def _is_new(found: Found, known: WatchedFile | None) -> bool:
    if known is None:
        return True
    changed = (known.size, known.modified_ns) != (found.size, found.modified_ns)
    return changed and abs(timezone.now() - known.taken_at) >= AGAIN_AFTER


def _copy(found: Found, target: Path) -> str | None:
    """The copy's checksum. None if the file changed or went meanwhile, and so is left for another look."""
    try:
        descriptor = os.open(found.path, os.O_RDONLY | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_BINARY", 0))
    except OSError:
        return None
    with os.fdopen(descriptor, "rb") as file, target.open("wb") as copy:
        shutil.copyfileobj(file, copy, 1 << 20)
        status = os.fstat(descriptor)
        if (status.st_size, status.st_mtime_ns) != (found.size, found.modified_ns):
            return None
    return storage.checksum(target)


def _key(path: Path | str) -> str:
    """A file's name need not be UTF-8, but the database's text must."""
    return os.fsencode(path).decode(errors="backslashreplace")


def _unreadable(path: Path | str) -> str:
    return f"Counterweb may not read {_key(path)}."
