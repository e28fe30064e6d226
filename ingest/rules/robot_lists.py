"""Takes in a newer edition of COUNTER's list of robots."""

import json
import re
from dataclasses import dataclass
from typing import Any

import duckdb
from django.db import transaction

from ingest.duck import literal
from ingest.models import AgentPattern
from ingest.rules.url_rules import check_pattern
from reports.core.errors import UserError

MOST_BYTES = 1_000_000
MOST_PATTERNS = 5_000
LONGEST_PATTERN = 300
# A pattern that fits these would drop every reader: a sign of the wrong file, or of a slip.
_BROWSERS = (
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 Safari/537.36",
    "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
)


@dataclass(frozen=True)
class Update:
    added: list[str]
    absent: list[str]  # Active here, and not in the file.


def check_robot(pattern: str) -> None:
    if len(pattern) > LONGEST_PATTERN or not pattern.isprintable():
        raise UserError(f"a pattern has at most {LONGEST_PATTERN} printable characters")
    check_pattern(pattern)
    matches = " OR ".join(f"regexp_matches({literal(agent)}, {literal(pattern)}, 'i')" for agent in _BROWSERS)
    with duckdb.cursor() as db:
        if db.execute(f"SELECT {matches}").fetchall() == [(True,)]:
            raise UserError(f"{pattern} matches an ordinary browser, so it would drop real readers")


def parse(content: bytes) -> list[str]:
    """The checked patterns of COUNTER's JSON file, or of text with one on each line."""
    if len(content) > MOST_BYTES:
        raise UserError(f"The file is larger than {MOST_BYTES:,} bytes, so it is no robots list.")
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise UserError("The file is not UTF-8 text.") from error
    entries = _json_entries(text) if re.match(r'\s*(\{|\[\s*[{"\]])', text) else text.splitlines()
    numbered = [(number, entry.strip()) for number, entry in enumerate(entries, 1) if entry.strip()]
    if not 0 < len(numbered) <= MOST_PATTERNS:
        raise UserError(f"The file has {len(numbered):,} patterns. A list has 1 to {MOST_PATTERNS:,}.")
    for number, pattern in numbered:
        try:
            check_robot(pattern)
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
    added = [pattern for pattern in patterns if pattern not in known]
    for pattern in added:
        AgentPattern.objects.create(kind=AgentPattern.Kind.ROBOT, pattern=pattern)
    absent = sorted({pattern for pattern, robot in known.items() if robot.active} - set(patterns))
    if turn_off_absent:
        for pattern in absent:
            known[pattern].active = False
            known[pattern].save(update_fields=["active"])
    return Update(added, absent)
