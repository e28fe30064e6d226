"""KBART title lists, phases I and II (NISO RP-9)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from ingest.setup.importers import kbart_coverage, values
from ingest.setup.importers.kbart_coverage import Coverage, read_coverage, year_of
from ingest.setup.records import BadValue, Record, SetupFile, Values
from reports.core import identifiers
from reports.core.errors import shown
from reports.core.tables import Row, Table, open_table

_COLUMNS = (
    "publication_title", "print_identifier", "online_identifier", "title_url", "title_id", "publisher_name",
    "publication_type", "date_monograph_published_print", "date_monograph_published_online", *kbart_coverage.COLUMNS,
)  # fmt: skip
_IDENTIFIERS = ("online_identifier", "print_identifier")


def open_kbart(path: Path) -> Table:
    return open_table(path, _COLUMNS, required=["publication_title"], loose_quotes=True)


def read_kbart(file: SetupFile) -> Iterator[Record]:
    table = open_kbart(file.path)
    file.warn_of_sheets(table.other_sheets)
    current = _current_rows(table)
    titles: dict[str, Record] = {}
    coverage: dict[str, list[Coverage]] = defaultdict(list)
    for row in table.rows():
        file.records += 1
        file.fraction_read = table.fraction_read
        record = Record("titles", file, row.place, {}, foreign=True)
        if not any(row.cells.get(name) for name in ("title_id", "title_url", *_IDENTIFIERS)):
            file.skipped["no id, identifier or URL"] += 1
            continue
        head = current.get(row.cells.get("title_id", ""), row)
        if head.place != row.place and not _is_former_title(row, head):
            file.skipped["further coverage of a title"] += 1
            if row.problem:
                record.refuse("", row.problem)
            coverage[row.cells["title_id"]] += read_coverage(record, row, table)
            continue
        try:
            _fill(record, row, has_own_id=head.place == row.place)
        except BadValue as error:
            record.refuse(error.column, error)
            continue
        coverage[record.values["id"]] += read_coverage(record, row, table)
        if titles.setdefault(record.values["id"], record) is not record:
            file.skipped["further coverage of a title"] += 1
    for key, record in titles.items():
        if coverage[key]:
            record.values["coverage"] = coverage[key]
        yield record


def _current_rows(table: Table) -> dict[str, Row]:
    """Where rows share a title_id, it belongs to the one whose coverage ends last."""
    ends: dict[str, tuple[int, int]] = {}
    shared = set()
    for position, row in enumerate(table.rows()):
        if key := row.cells.get("title_id"):
            end = (year_of(row.cells.get("date_last_issue_online", "")) or 9999, -position)
            if key in ends:
                shared.add(key)
            ends[key] = max(end, ends.get(key, end))
    positions = {-ends[key][1] for key in shared}
    return {row.cells["title_id"]: row for n, row in enumerate(table.rows()) if n in positions} if shared else {}


def _is_former_title(row: Row, head: Row) -> bool:
    ours, theirs = ({each.cells.get(name, "").upper() for name in _IDENTIFIERS} - {""} for each in (row, head))
    return bool(ours) and not ours & theirs and row.cells["publication_title"] != head.cells["publication_title"]


def _fill(record: Record, row: Row, *, has_own_id: bool) -> None:
    cells = dict.fromkeys(_COLUMNS, "") | row.cells
    if row.problem:
        raise BadValue("", row.problem)
    if not cells["publication_title"]:
        raise BadValue("publication_title", "it is empty, but is required")
    kind = re.sub(r"^(?:e-?)?book", "monograph", cells["publication_type"].lower())
    found = _identifiers(record, cells, kind)
    is_book = kind.startswith("monograph") or (kind != "serial" and bool(found["aliases"]))
    record.guesses = {"data_type": "Book" if is_book else "Journal", "isbn": next(iter(found["aliases"]), "")}
    found.update(
        name=values.text(cells["publication_title"]),
        publisher=values.text(cells["publisher_name"]),
        uri=record.parse("title_url", identifiers.uri, cells["title_url"]),
        yop=_yop(record, cells) if is_book else None,
    )
    for text in (cells["title_id"] if has_own_id else "", cells["title_url"] if has_own_id else ""):
        if re.fullmatch(r"10\.\d{4,}/\S+", doi := identifiers.bare_doi(text)):
            found["doi"] = doi
    own_id = record.parse("title_id", values.key, cells["title_id"]) if has_own_id else ""
    standard = [*found["aliases"], found.get("online_issn"), found.get("print_issn")]
    found["id"] = own_id or next(filter(None, standard), "") or values.key_from(found["name"])
    record.values = {name: value for name, value in found.items() if value}


def _identifiers(record: Record, cells: dict[str, str], kind: str) -> Values:
    """ISSNs by their field, and ISBNs as aliases, the online one first."""
    found: Values = {"aliases": []}
    for column in _IDENTIFIERS:
        text = cells[column]
        length = len(re.sub(r"[^0-9X]", "", text.upper().removesuffix(".0")))
        if length > 8 or "E+" in text.upper() or (kind.startswith("monograph") and text[4:5] != "-"):
            found["aliases"] += filter(None, [record.parse(column, identifiers.isbn, text)])
        else:
            found[column.replace("identifier", "issn")] = record.parse(column, identifiers.issn, text)
    return found


def _yop(record: Record, cells: dict[str, str]) -> int | None:
    """The year in print comes first: for an older book, the year online is that of its scanning."""
    for column in ("date_monograph_published_print", "date_monograph_published_online"):
        if year := year_of(cells[column]):
            return year
        if cells[column]:
            record.warn(column, f"{shown(cells[column])} is not a date, and is left out")
    return None
