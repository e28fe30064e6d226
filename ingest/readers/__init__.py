"""Turns a stored log, in any format, into events.

    unpack -> text -> detection -> formats -> query -> writer
    files     chunks  a format     a layout   SQL      Parquet

Python handles only large blocks of bytes. DuckDB parses the lines.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

from ingest import duck
from ingest.events import Doubt, ParsedLog
from ingest.readers import documents, limits, text
from ingest.readers.detection import NoLogError, named_format, sections
from ingest.readers.formats import FORMATS
from ingest.readers.formats.events_table import legacy_encoding
from ingest.readers.layout import Format, Layout
from ingest.readers.plausibility import review
from ingest.readers.readings import Sections, describe
from ingest.readers.streams import Stream
from ingest.readers.unpack import Unpacker
from ingest.readers.writer import Writer
from reports.core.errors import UserError

_MOST_NAMED = 10
_MOST_READINGS = 5
_MANY_MEMBERS = 20
_Sections = Iterator[tuple[Layout, bytes]]


def read_log(
    path: Path,
    folder: Path,
    *,
    name: str,
    timezone: str,
    log_format: str = "",
    log_fields: Mapping[str, str] | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
    most_lines: int | None = None,
    shown_lines: int = 0,
) -> ParsedLog:
    """Parse the file at `path` into parts in the scratch `folder`. Raises UserError if it is no log, or is corrupt.

    Such a member of an archive is left out whole, with a warning. With `shown_lines`, it also tells how it read.
    """
    size = path.stat().st_size
    limits.check_size(name, size)
    requested = named_format(log_format, log_fields or {}) if log_format.strip() else None
    with (
        path.open("rb") as file,
        duck.connect(folder) as db,
        closing(Writer(db, folder, timezone, most_lines)) as writer,
    ):
        unpacker, seen = Unpacker(file, size, name, folder), Sections()
        for member, stream in unpacker.files():
            if member == _MANY_MEMBERS:
                _check_limits(path, name, folder)
            found = _sections(stream, requested, log_fields or {})
            for layout, chunk in _until_fault(found, partial(unpacker.leave_out, member)):
                unpacker.count_text(len(chunk))
                writer.write(member, stream.name, layout, chunk)
                seen.add(layout, writer.parts[-1], chunk)
                progress(min(file.tell() / size, 1))
        parts = [part for part in writer.finish() if part.member not in unpacker.left_out]
        # Lost usage matters more than a README.
        faults = sorted(unpacker.faults, key=lambda fault: isinstance(fault, NoLogError))
        if faults and not parts:
            raise faults[0]
        left_out, kept = list(_left_out(faults)), seen.without(unpacker.left_out)
        warnings = [*(Doubt("left_out", each) for each in left_out), *review(db, parts, kept, name)]
        readings = [describe(db, each, shown_lines) for each in kept[:_MOST_READINGS] if shown_lines]
        return ParsedLog(parts, warnings, left_out, readings)


def chunks_of(stream: Stream) -> Iterator[bytes]:
    """A file's whole lines in UTF-8. The first chunk is small."""
    return text.chunks(documents.as_lines(text.decode(stream, legacy_encoding), stream.name), stream.name)


def format_names() -> dict[str, str]:
    """The names that `log_format` takes, with what they stand for."""
    return {each.name: each.label for each in FORMATS}


def check_format(log_format: str, log_fields: Collection[str] = ()) -> None:
    """Raises UserError unless this is a format's name or a usable LogFormat string."""
    if log_format.strip():
        named_format(log_format, log_fields)


def _check_limits(path: Path, name: str, folder: Path) -> None:
    """A tar file has no list of its members, and parsing too many of them to find that out would take minutes."""
    with path.open("rb") as file:
        for _ in Unpacker(file, path.stat().st_size, name, folder).files():
            pass


def _sections(stream: Stream, requested: Format | None, log_fields: Mapping[str, str]) -> _Sections:
    yield from sections(stream.name, chunks_of(stream), requested, log_fields)


def _until_fault(found: _Sections, tell: Callable[[UserError], None]) -> _Sections:
    try:
        yield from found
    except UserError as fault:
        tell(fault)


def _left_out(faults: list[UserError]) -> Iterator[str]:
    causes = list(dict.fromkeys(map(str, faults)))
    yield from (f"Left out: {cause}" for cause in causes[:_MOST_NAMED])
    if len(causes) > _MOST_NAMED:
        yield f"Left out: {len(causes) - _MOST_NAMED:,} more members that are corrupt or no logs."
