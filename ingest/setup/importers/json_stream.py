"""Reads JSON a document at a time, and takes values out of it whatever their types turn out to be."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ingest.setup.importers import values
from ingest.setup.importers.markup import plain_text
from ingest.setup.records import SetupFile
from reports.core.errors import UserError
from reports.core.tables.text import find_encoding, open_text

LARGEST_DOCUMENT = 64 << 20
_TOO_LARGE = (
    f"it is not JSON, or has a document of more than {LARGEST_DOCUMENT >> 20} MiB. Split it, or put one work a line"
)
_SPACE = re.compile(r"[\s\ufeff]*")


def documents(file: SetupFile) -> Iterator[Any]:
    # References are most of a response from Crossref, and we need none.
    decoder = json.JSONDecoder(object_hook=lambda found: None if "key" in found and "type" not in found else found)
    size = file.path.stat().st_size or 1
    text, position, passed, lines_passed = "", 0, 0, 0
    with open_text(file.path, find_encoding(file.path)) as source:
        while True:
            position = _after_space(text, position)
            try:
                document, position = decoder.raw_decode(text, position)
            except json.JSONDecodeError as error:
                # The document may go on beyond what was read.
                if more := source.read(LARGEST_DOCUMENT - len(text) + position):
                    passed, lines_passed = passed + position, lines_passed + text.count("\n", 0, position)
                    text, position = text[position:] + more, 0
                    continue
                if position == len(text):
                    return
                raise UserError(
                    _TOO_LARGE
                    if source.read(1)
                    else f"it is not JSON: {error.msg} in line {lines_passed + error.lineno}"
                ) from error
            except (RecursionError, ValueError) as error:
                raise UserError("its JSON is nested too deeply, or has a number that is too long") from error
            file.fraction_read = min((passed + position) / size, 1)
            yield document


def _after_space(text: str, position: int) -> int:
    match = _SPACE.match(text, position)
    return match.end() if match else position


def as_dict(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def as_text(value: Any) -> str:
    first = next(iter(as_list(value)), "")
    return values.text(first).strip() if isinstance(first, str) else ""


def as_name(value: Any) -> str:
    return plain_text(as_text(value))
