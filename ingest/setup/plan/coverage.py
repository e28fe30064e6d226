"""Turns a title's KBART rows into its Access_Type and its dated `coverage`, which says where items differ from that."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from ingest.setup.importers.kbart_coverage import Coverage
from ingest.setup.plan.history import Period, When, restate_periods
from ingest.setup.records import Values

Stored = list[dict[str, Any]] | None


class Entry(NamedTuple):
    """One entry of Title.coverage, but for the days on which it holds."""

    title_access: str
    access_type: str
    first: str = dt.date.min.isoformat()
    last: str = dt.date.max.isoformat()
    free_after: str = ""
    free_for: str = ""


def stated_by(rows: Sequence[Coverage], title: Values, when: When) -> Values:
    stated: Values = {"access_type": _title_access(rows)}
    if _has_free_wall(rows) and title["embargo_months"] is not None and not title["coverage"]:
        # The wall takes over from months that held for all time.
        stated["embargo_months"], when = None, When()
    return stated | {"coverage": _restated(title["coverage"], rows, when)}


def _title_access(rows: Sequence[Coverage]) -> str:
    """That of its newest content."""
    end = max(row.last for row in rows)
    return "Open" if any(row.last == end and row.free and not _has_wall(row) for row in rows) else "Controlled"


def _has_free_wall(rows: Sequence[Coverage]) -> bool:
    return any(row.free and _has_wall(row) for row in rows)


def _restated(stored: Stored, rows: Sequence[Coverage], when: When) -> Stored:
    periods = frozenset(
        Period(
            Entry(*(each[name] for name in Entry._fields)),
            *(dt.date.fromisoformat(each[name]) for name in ("valid_from", "valid_until")),
        )
        for each in stored or ()
    )
    return [
        {**entry._asdict(), "valid_from": start.isoformat(), "valid_until": end.isoformat()}
        for entry, start, end in sorted(restate_periods(periods, _entries(rows), when))
    ] or None


def _entries(rows: Sequence[Coverage]) -> set[Entry]:
    free = [row for row in rows if row.free]
    if not free or Coverage(free=True) in free:
        return set()
    access = _title_access(rows)
    # What no free row holds for. Where nothing is said to be paid for, the platform's default decides.
    rest = Entry(access, "Controlled" if len(free) < len(rows) or _has_free_wall(rows) else "")
    return {rest} | {
        Entry(access, "Free_To_Read" if _has_wall(row) else "Open", str(row.first), str(row.last), *row[-2:])
        for row in free
    }


def _has_wall(row: Coverage) -> bool:
    return bool(row.free_after or row.free_for)
