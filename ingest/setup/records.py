"""What the formats hand to a plan, and what a load reports back."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ingest.models.setup import ColumnMapping
from reports.core.errors import Doubt, UserError

MOST_MESSAGES = 50
Values = dict[str, Any]


@dataclass
class SetupFile:
    """A file, and what became of its records. Those neither skipped nor refused are loaded."""

    path: Path
    name: str
    kind: str = ""
    mapping: ColumnMapping | None = None
    near_miss: str = ""  # Why no mapping is used, if one nearly fits.
    records: int = 0
    refused: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    warning_count: int = 0
    notes: list[str] = field(default_factory=list)
    fraction_read: float = 0

    def refuse(self, place: str, cause: object) -> None:
        self.refused += 1
        if len(self.errors) < MOST_MESSAGES:
            self.errors.append(self._message(place, cause))

    def warn(self, place: str, cause: object) -> None:
        self.warning_count += 1
        if len(self.warnings) < MOST_MESSAGES:
            self.warnings.append(self._message(place, cause))

    def warn_of_sheets(self, unread: list[str]) -> None:
        if unread:
            self.warn("", f"these sheets are not read: {', '.join(unread)}")

    def _message(self, place: str, cause: object) -> str:
        where = f"{self.name}, {place}" if place else self.name
        return f"{where}: {str(cause).removesuffix('.')}."


@dataclass(slots=True)
class Record:
    """One entry of a file. `values` holds only what the file states, so that the rest stays as it is stored."""

    kind: str
    file: SetupFile
    place: str
    values: Values
    # KBART and Crossref have ids of their own, so their entries are also looked for by ISSN, ISBN and DOI.
    foreign: bool = False
    # Values for a new entry, which do not replace stored ones.
    guesses: Values | None = None
    # The title that an item arrives with.
    title: "Record | None" = None
    # Dates from which its licences give an item another Access_Type.
    licences: dict[dt.date, str] | None = None

    def parse(self, column: str, parser: Callable[[str], Any], text: str) -> Any:
        """A doubtful value gives a warning, and a bad one raises BadValue."""
        try:
            return parser(text) if text else ""
        except Doubt as doubt:
            self.warn(column, doubt)
            return doubt.value
        except UserError as error:
            raise BadValue(column, str(error)) from error

    def refuse(self, column: str, cause: object) -> None:
        self.file.refuse(self._where(column), cause)

    def warn(self, column: str, cause: object) -> None:
        self.file.warn(self._where(column), cause)

    def _where(self, column: str) -> str:
        return ", ".join(filter(None, [self.place, column and f"column {column}"]))


class BadValue(UserError):
    """A value that refuses its record."""

    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


def unite(earlier: Values, later: Values, place: str) -> Values:
    """Join two rows of one table that have the same id. Lists add up, and other values must agree."""
    united = dict(later)
    for column, value in later.items():
        before = earlier.get(column)
        if isinstance(value, list):
            united[column] = list(dict.fromkeys([*(before or []), *value]))
        elif value in ("", None):
            united[column] = earlier.get(column, value)
        elif before not in ("", None, value):
            raise BadValue(column, f"{place} has the same id, but with another value here")
    return united
