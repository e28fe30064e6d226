"""COUNTER's exceptions, in the shapes that servers and tables give them."""

import re
from collections.abc import Iterable
from typing import Any

from ingest.imports.reading.records import ReportedException
from ingest.imports.reading.values import key
from reports.core.tables import ABSENT
from reports.counter.exceptions import EXCEPTIONS
from reports.formats.text import one_line

# They say which months have no usage to give.
ABOUT_MONTHS = (3030, 3031, 3032)
# The codes from 1000 up with which a report is still given.
_WARNINGS = (*ABOUT_MONTHS, 3040, 3050, 3060, 3061, 3062, 3063, 3070, 3080)
_LONGEST = 2_000


def has_error(exceptions: Iterable[ReportedException]) -> bool:
    return any(each.code >= 1000 and each.code not in _WARNINGS for each in exceptions)


def from_json(value: Any) -> list[ReportedException]:
    """One exception, or a list of them. One that has no code and no known message gets the code 0."""
    if isinstance(value, list):
        return [found for each in value for found in from_json(each)]
    if not isinstance(value, dict):
        return from_text(_text(value))
    fields = {key(name): each for name, each in value.items()}
    if inner := fields.get("exception") or fields.get("exceptions"):
        return from_json(inner)
    code, message = _text(fields.get("code", fields.get("number"))), _text(fields.get("message"))
    if not code and not message:
        return []
    number = int(code) if re.fullmatch(r"\d{1,6}", code, re.ASCII) else _code_of(message)
    return [ReportedException(number, message, _text(fields.get("data")))]


def from_text(text: str) -> list[ReportedException]:
    """As in a table: `3031: Usage Not Ready for Requested Dates (data); 3040: ...`."""
    if not text or text in ABSENT or text.lower() in ("none", "-", "0", "false"):
        return []
    found = []
    for part in re.split(r"[;|]\s*(?=\d{1,4}\s?:\s?[^\W\d]|30\d\d\b)|(?<=\)),?\s+(?=30\d\d\s?:)", text):
        if match := re.match(r"(?i:(?:error|exception|warning|code)\W{0,3})?(\d{1,4})\b[\s:,-]*", part):
            code, part = int(match[1]), part[match.end() :]
        else:
            code = _code_of(part)
        message, _, data = part.partition("(")
        found.append(ReportedException(code, _text(message), _text(data.strip().removesuffix(")"))))
    return found


def _code_of(message: str) -> int:
    return next((code for code, (known, _, _) in EXCEPTIONS.items() if key(known) in key(message)), 0)


def _text(value: object) -> str:
    return "" if value is None else one_line(str(value))[:_LONGEST]
