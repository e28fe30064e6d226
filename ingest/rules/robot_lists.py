"""Takes in a newer edition of COUNTER's list of robots."""

import json
import re
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from ingest.models import AgentPattern
from ingest.rules.agent_checks import check_entry
from reports.core.errors import UserError

MOST_BYTES = 1_000_000
MOST_PATTERNS = 5_000
_OTHER_FILES = {"a web page": r"<(?:!doctype|\?xml|html|head|body|div|p)\b", "a robots.txt": r"^\s*(?:dis)?allow:"}


@dataclass(frozen=True)
class Update:
    added: list[AgentPattern]
    absent: list[str]  # Active here, and not in the file.


def parse(content: bytes) -> list[str]:
    """The checked patterns of COUNTER's JSON file, or of text with one on each line."""
    if len(content) > MOST_BYTES:
        raise UserError(f"The file is larger than {MOST_BYTES:,} bytes, so it is no robots list.")
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise UserError("The file is not UTF-8 text.") from error
    is_json = re.match(r'\s*(\{|\[\s*[{"\]])', text)
    for what, sign in _OTHER_FILES.items():
        if not is_json and re.search(sign, text, re.IGNORECASE | re.MULTILINE):
            raise UserError(f"The file is {what}, not COUNTER's list. Download the list as a raw file.")
    entries = _json_entries(text) if is_json else text.splitlines()
    numbered = [(number, entry.strip()) for number, entry in enumerate(entries, 1) if entry.strip()]
    if not 0 < len(numbered) <= MOST_PATTERNS:
        raise UserError(f"The file has {len(numbered):,} patterns. A list has 1 to {MOST_PATTERNS:,}.")
    for number, pattern in numbered:
        try:
            check_entry(AgentPattern.Kind.ROBOT, pattern)
        except UserError as error:
            raise UserError(f"Entry {number}: {error}. Nothing was changed.") from error
    return list(dict.fromkeys(pattern for _, pattern in numbered))


def _json_entries(text: str) -> list[str]:
    try:
        entries = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f"The file is not valid JSON: {error}.") from error
    if not isinstance(entries, list):
        raise UserError('The JSON must be a list, of patterns or of objects with a "pattern".')
    patterns: list[Any] = [entry.get("pattern") if isinstance(entry, dict) else entry for entry in entries]
    for number, pattern in enumerate(patterns, 1):
        if not isinstance(pattern, str):
            raise UserError(f"Entry {number} has no pattern. Nothing was changed.")
    return patterns


@transaction.atomic
def update(patterns: list[str], *, turn_off_absent: bool) -> Update:
    """Add what is new. A pattern that staff turned off stays off. Each is saved alone, so that it is recorded."""
    known = {robot.pattern: robot for robot in AgentPattern.objects.filter(kind=AgentPattern.Kind.ROBOT)}
    new = [pattern for pattern in patterns if pattern not in known]
    added = [AgentPattern.objects.create(kind=AgentPattern.Kind.ROBOT, pattern=pattern) for pattern in new]
    absent = sorted({pattern for pattern, robot in known.items() if robot.active} - set(patterns))
    if turn_off_absent:
        for pattern in absent:
            known[pattern].active = False
            known[pattern].save(update_fields=["active"])
    return Update(added, absent)
