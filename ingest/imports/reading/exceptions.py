"""COUNTER's exceptions, in the shapes that servers and tables give them."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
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
_FAILURE = re.compile(r"(?<!no )\b(?:error|fail(?:ed|ure)|time ?out|timed out)\b", re.IGNORECASE)
_LABEL = r"(?i:(?:error|exception|warning|code)\W{0,3})?"
_BETWEEN = re.compile(rf"[;|]\s*(?={_LABEL}(?:\d{{1,4}}\s?:\s?[^\W\d]|30\d\d\b))|(?:[,.]\s*|\s+)(?=30\d\d\s?:)")
_CODE = re.compile(rf"{_LABEL}[(\[]?(\d{{1,4}})\b[)\]]?[\s:,-]*")
_ABOUT_USAGE = re.compile(r"\b(?:303[012]|3040)\b")


def has_error(exceptions: Sequence[ReportedException]) -> bool:
    """Beside 3030, a provider's own exception only says more about it."""
    own = [each for each in exceptions if each.code < 1000 and (each.is_severe or _FAILURE.search(each.message))]
    codes = {each.code for each in exceptions}
    return any(code >= 1000 and code not in _WARNINGS for code in codes) or (bool(own) and 3030 not in codes)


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
        # Its names are the provider's own, but what it says of the months must not be lost.
        whole = _text(" ".join(f"{name} {each}" for name, each in value.items() if each is not None))
        return [ReportedException(number, data=whole)] if (number := _usage_code_in(whole)) else []
    number = int(code) if re.fullmatch(r"\d{1,6}", code, re.ASCII) else _code_of(f"{code} {message}")
    is_severe = key(_text(fields.get("severity"))) in ("error", "fatal")
    return [ReportedException(number, message, _text(fields.get("data")), is_severe=is_severe)]


def from_text(text: str) -> list[ReportedException]:
    """As in a table: `3031: Usage Not Ready for Requested Dates (data); 3040: ...`."""
    if not text or text in ABSENT or text.lower() in ("none", "-", "0", "false"):
        return []
    if text.startswith(("{", "[{")):
        with suppress(ValueError):
            return from_json(json.loads(text))
    found = []
    for part in _BETWEEN.split(text):
        if match := _CODE.match(part):
            code, part = int(match[1]), part[match.end() :]
        else:
            code = _code_of(part)
        message, _, data = part.partition("(")
        found.append(ReportedException(code, _text(message), _text(data.strip().removesuffix(")"))))
    # A label may have been split from its code.
    return [each for each in found if each.code or not re.fullmatch(_LABEL, each.message + each.data)]


def _code_of(message: str) -> int:
    named = next((code for code, (known, _, _) in EXCEPTIONS.items() if key(known) in key(message)), 0)
    return named or _usage_code_in(message)


def _usage_code_in(text: str) -> int:
    return int(found[0]) if (found := _ABOUT_USAGE.search(text)) else 0


def _text(value: object) -> str:
    return "" if value is None else one_line(str(value))[:_LONGEST]
