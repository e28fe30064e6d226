"""Shows how a file would be read as a source's log, or how a stored log would be with other settings."""

from collections.abc import Mapping
from pathlib import Path

from django.core.cache import cache

from ingest.intake import logs
from ingest.models import Log, Source
from ingest.readers.preview import Preview, Start, preview, starts
from reports.core import storage
from reports.core.errors import UserError

_STORED_FILES, _STORED_LINES = 3, 200
_KEPT_SECONDS = 600


def of_file(source: Source, path: Path, name: str, log_format: str = "") -> list[Preview]:
    """One for each of an archive's first members."""
    name = storage.printable_name(name)
    try:
        with storage.scratch() as folder:
            found = starts(logs.as_file(path, name, folder), name)
    except OSError as error:
        return [Preview(name, f"{path}: {error.strerror or error}")]
    except UserError as error:
        return [Preview(name, str(error))]
    return _previews(found, source, log_format or source.log_format, source.all_log_fields())


def of_log(log: Log, log_fields: Mapping[str, str]) -> list[Preview]:
    return _previews(_stored_starts(log), log.source, log.requested_format, log_fields)


def check_readable(log: Log) -> None:
    """Raises UserError if the format that a counted log asks for fits none of its first files."""
    found = of_log(log, log.source.all_log_fields())
    if log.requested_format and all(each.error for each in found):
        raise UserError(f"Nothing was changed, and the log still counts as it was read before. {found[0].error}")


def _previews(found: list[Start], source: Source, log_format: str, log_fields: Mapping[str, str]) -> list[Preview]:
    timezone = source.platform.timezone
    return [preview(each, timezone=timezone, log_format=log_format, log_fields=log_fields) for each in found]


def _stored_starts(log: Log) -> list[Start]:
    """Cached, since a page asks again with each choice, and the file may have to be fetched from S3."""
    key = f"log-starts:{log.file}"
    if (found := cache.get(key)) is None:
        try:
            with storage.scratch() as folder:
                whole = starts(storage.local_path(log.file, folder), log.name)
        except FileNotFoundError:
            return [Start(log.name, b"", f"The stored file of {log.name} is missing. Put it back from a backup.")]
        except UserError as error:
            return [Start(log.name, b"", str(error))]
        largest = sorted(whole, key=lambda each: -len(each.text))[:_STORED_FILES]  # Rather than a README
        found = [each.shortened(_STORED_LINES) for each in largest]
        cache.set(key, found, _KEPT_SECONDS)
    return found
