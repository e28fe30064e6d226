"""Shows how a log would be read, from the start of each of its files."""

import io
import itertools
import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ingest import readers
from ingest.readers import limits
from ingest.readers.detection import take_sample
from ingest.readers.lookalikes import lookalikes
from ingest.readers.readings import shown_value
from ingest.readers.unpack import Unpacker
from reports.core import storage
from reports.core.errors import UserError

MOST_FILES = 20
_SHOWN_LINES = 5
_MOST_SKIPPED = 64 * limits.MB


class Start(NamedTuple):
    """The first lines of a file, unpacked and decoded, or why there are none."""

    name: str
    text: bytes
    error: str = ""

    def shortened(self, lines: int) -> "Start":
        return self._replace(text=b"".join(itertools.islice(io.BytesIO(self.text), lines)))


@dataclass
class Preview:
    name: str
    error: str = ""
    lines: int = 0  # That were looked at
    readings: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)  # Of JSON lines that cannot be read, each with a value
    suggested_log_fields: dict[str, str] = field(default_factory=dict)


def starts(path: Path, name: str) -> list[Start]:
    """Of an archive, its first files. A tar file can only be read through, so a large one shows fewer."""
    size, found = path.stat().st_size, []
    limits.check_size(name, size)
    can_skip = size <= _MOST_SKIPPED or zipfile.is_zipfile(path)
    with storage.scratch() as folder, path.open("rb") as file:
        unpacker = Unpacker(file, size, name, folder)
        for _, stream in unpacker.files():
            try:
                found.append(Start(stream.name, next(readers.chunks_of(stream), b"")))
            except UserError as error:
                found.append(Start(stream.name, b"", str(error)))
            if len(found) == MOST_FILES or (len(found[-1].text) >= limits.MB and not can_skip):
                break
    found += [Start(name, b"", str(fault)) for fault in unpacker.faults[:MOST_FILES]]
    return found or [Start(name, b"")]


def preview(start: Start, *, timezone: str, log_format: str, log_fields: Mapping[str, str]) -> Preview:
    if start.error:
        return Preview(start.name, start.error)
    try:
        with storage.scratch() as folder:
            (folder / "start").write_bytes(start.text)
            parsed = readers.read_log(
                folder / "start",
                folder,
                name=start.name,
                timezone=timezone,
                log_format=log_format,
                log_fields=log_fields,
                shown_lines=_SHOWN_LINES,
            )
    except UserError as error:
        lines = list(_json_values(start))
        keys = {key: value for line in reversed(lines) for key, value in line.items()}
        return Preview(
            start.name, str(error), keys=dict(sorted(keys.items())), suggested_log_fields=lookalikes(lines, keys)
        )
    suggested = {name: logged for each in parsed.readings for name, logged in each["suggested_log_fields"].items()}
    warnings = [each.text for each in parsed.warnings]
    return Preview(start.name, "", sum(part.lines for part in parsed.parts), parsed.readings, warnings, {}, suggested)


def _json_values(start: Start) -> Iterator[dict[str, str]]:
    sample = take_sample(start.name, start.text, {})
    for record in sample.flat_objects[:50]:
        texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in record.items()}
        yield {key: shown_value(key, text) for key, text in texts.items() if key in sample.paths}
