"""Tables with other headings than ours: finding their headings, and the kept mapping that fits them."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ingest.models.setup import ColumnMapping
from reports.core.errors import UserError
from reports.core.tables import column_name, excel
from reports.core.tables.table import MOST_TITLE_ROWS, sheets_in

MOST_HEADINGS = 200
_SAMPLES = 3


class Heading(NamedTuple):
    text: str
    samples: list[str]


def headings_in(path: Path, kind: str) -> list[Heading]:
    """Of a table that we know nothing about. Its header is the first row that is about as wide as the others."""
    tops = dict(_tops(path))
    named = [rows for (name, _), rows in tops.items() if kind and column_name(name) == column_name(kind)]
    tables = [_from_header(rows) for rows in named or tops.values() if rows]
    # With the wrong separator, rows differ in width or have one cell.
    rows = max(tables, key=lambda rows: (len(rows[0]) - 1) * sum(len(row) == len(rows[0]) for row in rows), default=[])
    found: dict[str, Heading] = {}
    for index, text in enumerate(rows[0] if rows else ()):
        if column_name(text) and len(text) < 100 and text.isprintable():
            values = dict.fromkeys(row[index].strip() for row in rows[1:] if index < len(row) and row[index].strip())
            found.setdefault(column_name(text), Heading(text.strip(), list(values)[:_SAMPLES]))
    if not 2 <= len(found) <= MOST_HEADINGS:
        raise UserError(f"it has no row of 2 to {MOST_HEADINGS} headings")
    return list(found.values())


def _from_header(rows: list[list[str]]) -> list[list[str]]:
    widths = [sum(1 for cell in row if cell.strip()) for row in rows]
    usual = sorted(widths)[len(widths) // 2]
    return rows[next(n for n, width in enumerate(widths) if width >= min(usual, 2) and width > usual / 2) :]


def _tops(path: Path) -> Iterator[tuple[tuple[str, int], list[list[str]]]]:
    """The first rows of each sheet, or of a text with each separator."""
    for number, sheet in enumerate(sheets_in(path)):
        with suppress(UserError):  # This may be the wrong separator.
            rows = (cells[: excel.MOST_COLUMNS] for _, cells in itertools.islice(sheet.rows(), MOST_TITLE_ROWS))
            yield (sheet.name, number), [row for row in rows if "".join(row).strip()]


def fitting(path: Path, kept: Sequence[ColumnMapping]) -> list[ColumnMapping]:
    """Those whose headings the table all has, but not one whose headings are only some of another's."""
    rows = _possible_headers(path) if kept else []
    found = [each for each in kept if any(keys_of(each) <= row for row in rows)]
    return [each for each in found if not any(keys_of(each) < keys_of(other) for other in found)]


def near_miss(path: Path, kept: Sequence[ColumnMapping]) -> str:
    """Why a mapping that has most of the table's headings does not fit, as after a column was renamed. Or blank."""
    rows = _possible_headers(path) if kept else []
    shares = [(len(keys_of(each) & row) / len(keys_of(each)), each, row) for each in kept for row in rows]
    share, nearest, row = max(shares, key=lambda each: each[0], default=(0, None, set()))
    if not nearest or not 0.5 < share < 1:
        return ""
    lacking = ", ".join(heading for heading, _ in nearest.columns if column_name(heading) not in row)
    return f"the kept mapping of {nearest.name} is not used, because this table lacks its headings {lacking}"


def _possible_headers(path: Path) -> list[set[str]]:
    try:
        return [{column_name(cell[:100]) for cell in row} for _, top in _tops(path) for row in top]
    except UserError:
        return []


def mapping_for(path: Path, kind: str, kept: Sequence[ColumnMapping]) -> ColumnMapping | None:
    found = fitting(path, [each for each in kept if each.kind == kind])
    if len({(frozenset(_targets(each)), each.data_type) for each in found}) > 1:
        names = " and ".join(each.name for each in found)
        raise UserError(f"the column mappings of {names} fit it equally. Map its own columns, or forget one of those")
    return found[0] if found else None


def keys_of(mapping: ColumnMapping) -> set[str]:
    return {column_name(heading) for heading, _ in mapping.columns}


def _targets(mapping: ColumnMapping) -> Iterator[tuple[str, str]]:
    return ((column_name(heading), column) for heading, column in mapping.columns if column)


def keep(mapping: ColumnMapping) -> None:
    """It replaces the one for the same headings."""
    others = mapping.provider.column_mappings.filter(kind=mapping.kind)
    others.filter(pk__in=[each.pk for each in others if keys_of(each) == keys_of(mapping)]).delete()
    mapping.save()
