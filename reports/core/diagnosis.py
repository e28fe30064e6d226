"""Tells what an exception means for the person who has to act on it, and whether waiting may mend it."""

import errno
import re
import sqlite3
import traceback
from collections.abc import Iterator

from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from django.db import InterfaceError, OperationalError

from reports.core import memory
from reports.core.errors import UserError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_ROOM_TEXT = re.compile("No space left on device|Disk quota exceeded|File too large|database or disk is full")
# The last three are how a thread or a library fails to start without memory.
_NO_MEMORY_TEXT = re.compile(
    "Out of Memory Error|bad_alloc|can't start new thread|Resource temporarily unavailable|failed to map segment"
)
_TRANSIENT_SQLITE = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN)
_NO_FILE_TEXT = re.compile(r"No files found|No such file|File does not exist")
_STORED_NAME = re.compile(r"\b(?:logs|events|counts|findings)/[0-9a-f]{32}(?:-[0-9a-f]{32})?\b")
_SECRETS = re.compile(r"(?<=://)[^/\s]*(?=@)|(?<=\w\?)[\w.%-]+=[^\s'\"]*")


def is_transient(error: BaseException) -> bool:
    """The disk, memory, database, storage or mail server is at fault, not the work that was asked for."""
    tests = (_disk_is_full, _memory_is_full, _database_is_away, _service_is_away)
    return any(test(cause) for cause in _causes(error) for test in tests)


def explain(error: BaseException) -> str:
    if isinstance(error, UserError | CommandError | ImproperlyConfigured):
        return str(error)
    detail = without_secrets(" ".join(str(error).split()))[:500]
    if any(map(_disk_is_full, _causes(error))):
        return f"The disk is full ({detail}). Make room and try again."
    if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_IOERR:
        return f"The database cannot be read or written ({detail}). The disk may be full: make room and try again."
    if _database_is_away(error):
        return f"The database does not answer or cannot be written to: {detail}"
    if isinstance(error.__cause__, sqlite3.DatabaseError) and type(error.__cause__) is sqlite3.DatabaseError:
        return f"The database file is damaged ({detail}). Restore a backup into a new data folder."
    if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_READONLY:
        return "The database file cannot be written to. Run this as its owner, or mend its permissions."
    if _NO_FILE_TEXT.search(detail) and (lost := _STORED_NAME.search(detail)):
        return f"The storage has lost {lost[0]}. Run: counterweb verify --repair"
    if _is_from_mail_server(error):
        return f"The mail server failed: {detail}. Check COUNTERWEB_EMAIL_URL."
    if _is_from_storage(error):
        return f"The storage failed: {detail}. Check COUNTERWEB_STORAGE_URL."
    if type(error).__name__ == "InvalidToken":
        return "An API key was encrypted with another secret. Run: counterweb check --deploy"
    if any(map(_memory_is_full, _causes(error))):
        return f"There was not enough memory. {memory.remedy()}"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else detail
    return f"Unexpected {type(error).__name__}: {detail}"


def without_secrets(text: str) -> str:
    """Blank the credentials and query strings of URLs."""
    return _SECRETS.sub("***", text)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__


def _disk_is_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in _NO_ROOM
    # DuckDB and the databases give it only as text.
    return not isinstance(error, UserError) and bool(_NO_ROOM_TEXT.search(str(error)))


def _memory_is_full(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    if isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemoryException":
        return True
    return not isinstance(error, UserError) and bool(_NO_MEMORY_TEXT.search(str(error)))


def _database_is_away(error: BaseException) -> bool:
    if code := getattr(error.__cause__, "sqlite_errorcode", None):  # SQLite calls faulty SQL operational too.
        return code & 0xFF in _TRANSIENT_SQLITE
    return isinstance(error, OperationalError | InterfaceError)


def _service_is_away(error: BaseException) -> bool:
    if _is_from_mail_server(error):
        refused = [code for code, _ in getattr(error, "recipients", {}).values()]
        return max([getattr(error, "smtp_code", 0), *refused]) < 500  # From 500 on, SMTP's refusals are for good.
    return isinstance(error, ConnectionError | TimeoutError) or _is_from_storage(error)


def _is_from_mail_server(error: BaseException) -> bool:
    """Told by where it was raised, since a refused connection has no type of its own."""
    modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__))
    return isinstance(error, OSError) and "smtplib" in modules


def _is_from_storage(error: BaseException) -> bool:
    return type(error).__module__.split(".")[0] in ("boto3", "botocore", "s3transfer")
