"""Tells how a log was read: which logged fields filled an event's, which were ignored, and a few lines split up."""

import io
import itertools
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ingest import events
from ingest.duck import Connection
from ingest.events import ParsedPart
from ingest.readers.event_files import scan_files
from ingest.readers.formats.mapping import logged_values
from ingest.readers.formats.web import SECRET, header_name
from ingest.readers.layout import EFFECTS, Layout
from ingest.readers.lookalikes import lookalikes
from reports.core.storage import printable_name

_MOST_LAYOUTS = 20
_KEPT_LINES = 50
_LONGEST_TEXT = 1_000
_LONGEST_VALUE = 300
_SHOWN = [name for name in events.FIELDS if name not in ("extra", "description", "usual_action")]


@dataclass
class Section:
    """The lines of a log, in any of its files, that were read in one way."""

    layout: Layout
    first_lines: dict[int, str]  # Of the first part, by their numbers
    parts: list[ParsedPart] = field(default_factory=list)

    @cached_property
    def logged(self) -> dict[int, dict[str, str]]:
        return dict(zip(self.first_lines, logged_values(self.layout, list(self.first_lines.values())), strict=True))

    @cached_property
    def lookalikes(self) -> dict[str, str]:
        """By an event's field: the ignored field that looks like it."""
        ignored = self.layout.ignored
        return lookalikes(list(self.logged.values()), ignored) if ignored else {}


class Sections:
    def __init__(self) -> None:
        self._found: dict[str, Section] = {}

    def add(self, layout: Layout, part: ParsedPart, chunk: bytes) -> None:
        key = repr((layout.name, layout.filled_from, layout.missing, layout.expected, layout.doubts))
        if key not in self._found and len(self._found) < _MOST_LAYOUTS:
            numbered = enumerate(io.BytesIO(chunk), part.first_line)
            records = ((number, line) for number, line in numbered if line.strip() and not line.startswith(b"#"))
            if first := {number: line.decode()[:-1] for number, line in itertools.islice(records, _KEPT_LINES)}:
                self._found[key] = Section(layout, first)
        if key in self._found:
            self._found[key].parts.append(part)

    def without(self, members: set[int]) -> list[Section]:
        """Leaves out those that begin in one of these members."""
        return [each for each in self._found.values() if each.parts[0].member not in members]


def describe(db: Connection, section: Section, shown_lines: int) -> dict[str, Any]:
    """A reading, as `ingest --preview --json` prints it."""
    layout, part = section.layout, section.parts[0]
    scan, _ = scan_files(db, [part.path])
    filled = db.execute(f"SELECT {', '.join(f'count({name})' for name in _SHOWN)} FROM {scan} WHERE problem IS NULL")
    have_values = [_public(name) for name, count in zip(_SHOWN, filled.fetchall()[0], strict=True) if count]
    found = {name: list(layout.filled_from.get(name, ())) for name in have_values}
    found |= {name: list(logged) for name, logged in layout.filled_from.items() if name not in found}
    rows = db.execute(
        f"""SELECT line, problem, detail, {", ".join(f"{name}::VARCHAR" for name in _SHOWN)} FROM {scan}
        WHERE list_contains(?, line) AND problem IS DISTINCT FROM 'header' ORDER BY line LIMIT {shown_lines:d}""",
        [list(section.first_lines)],
    ).fetchall()
    return {
        "file": part.member_name,
        "format": layout.name,
        "found": found,
        "not_found": [name for name in dict.fromkeys((*layout.expected, *layout.missing)) if name not in found],
        "ignored": layout.ignored,
        "notes": _notes(layout, found),
        "suggested_log_fields": {
            name: logged for name, logged in section.lookalikes.items() if name not in have_values
        },
        "lines": [_line(section, *row) for row in rows],
    }


def _notes(layout: Layout, found: Collection[str]) -> list[str]:
    """What a log of URLs cannot tell, where that is usual for its format and so gets no warning."""
    if "url" not in found or "action" in found or not layout.filled_from:
        return []
    return [
        f"It has {effect}. {layout.advice.get(name, '')}".strip()
        for name, effect in EFFECTS.items()
        if name not in found and name not in layout.expected
    ]


def _line(
    section: Section, number: int, problem: str | None, detail: str | None, *values: str | None
) -> dict[str, Any]:
    layout = section.layout
    has_secret = any(map(_is_secret, layout.logged))
    logged = section.logged[number] if layout.ignored else {}
    return {
        "line": number,
        "text": "" if has_secret else section.first_lines[number][:_LONGEST_TEXT],
        "problem": problem and f"{problem}: {detail or ''}".strip(": "),
        "fields": {
            _public(name): shown_value(name, value)
            for name, value in zip(_SHOWN, values, strict=True)
            if value is not None
        },
        "ignored": {name: shown_value(name, logged[name]) for name in layout.ignored if name in logged},
    }


def shown_value(name: str, value: str) -> str:
    return "(hidden)" if name != "user_cookie" and _is_secret(name) else printable_name(value[:_LONGEST_VALUE])


def _is_secret(name: str) -> bool:
    return bool(SECRET.search(header_name(name)))


def _public(name: str) -> str:
    """As `log_fields` calls it."""
    return "customer_id" if name == "affiliation" else name
