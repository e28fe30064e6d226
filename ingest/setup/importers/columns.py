"""The set-up tables: their columns, and how a row becomes a record."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ingest.setup.importers import mappings, range_columns, values
from ingest.setup.records import BadValue, Record, SetupFile, Values
from reports.core import identifiers
from reports.core.errors import UserError
from reports.core.tables import Table, column_name, open_table
from reports.counter import vocabulary

DATES = ("publication_date", "date", "renewal_date")
_LISTS = (
    "databases", "aliases", "authors", "funders", "ip_ranges", "identifiers", "member_of", "contacts", "publishers",
    "titles", "items",
)  # fmt: skip
_SYNONYMS = {"eISSN": "online_issn", "pISSN": "print_issn", "database": "databases", "ip_range": "ip_ranges"}
_SYNONYMS |= {"funder": "funders", "ringgold_id": "ringgold"}
_SYNONYMS |= range_columns.HEADINGS
_PARTNER_SYNONYMS = {"publisher": "publishers", "title": "titles", "title_ids": "titles", "partner_id": "id"}
_FORMULA_ERRORS = frozenset({"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"})
_RANGE_TABLE = ("customer_id", range_columns.FIRST, range_columns.LAST)
# The tables whose rows have a data_type.
DATA_TYPES = {"databases": vocabulary.DATABASE_TYPES, "titles": vocabulary.TITLE_TYPES, "items": vocabulary.ITEM_TYPES}
_NULLABLE = ("yop", "embargo_months", *DATES)


@dataclass(frozen=True)
class Layout:
    required: tuple[str, ...]
    parsers: dict[str, values.Parser]


LAYOUTS = {
    "databases": Layout(
        ("id", "name", "data_type"),
        {
            "id": values.key,
            "name": values.text,
            "data_type": values.choice(vocabulary.DATABASE_TYPES),
            "publisher": values.text,
        },
    ),
    "titles": Layout(
        ("id", "name", "data_type"),
        {
            "id": values.key,
            "name": values.text,
            "data_type": values.choice(vocabulary.TITLE_TYPES),
            "publisher": values.text,
            "publisher_id": identifiers.publisher_id,
            "doi": identifiers.doi,
            "isbn": identifiers.isbn,
            "print_issn": identifiers.issn,
            "online_issn": identifiers.issn,
            "uri": identifiers.uri,
            "aliases": values.names,
            "authors": values.names,
            "yop": values.year,
            "access_type": values.access_type,
            "embargo_months": values.months,
            "subject": values.limited(200),
            "default_article_type": values.choice(vocabulary.ARTICLE_TYPES),
            "databases": values.names,
            "funders": values.funders,
        },
    ),
    "items": Layout(
        ("id", "name", "data_type"),
        {
            "id": values.key,
            "name": values.text,
            "data_type": values.choice(vocabulary.ITEM_TYPES, Chapter="Book_Segment"),
            "title_id": values.key,
            "doi": identifiers.doi,
            "uri": identifiers.uri,
            "aliases": values.names,
            "authors": values.names,
            "publication_date": str,
            "yop": values.year,
            "access_type": values.access_type,
            "article_version": values.choice(vocabulary.ARTICLE_VERSIONS),
            "article_type": values.choice(vocabulary.ARTICLE_TYPES),
            "version_of": values.key,
            "component_of": values.key,
            "databases": values.names,
            "funders": values.funders,
        },
    ),
    "access_changes": Layout(
        ("item_id", "date", "access_type"), {"item_id": values.key, "date": str, "access_type": values.access_type}
    ),
    "institutions": Layout(
        ("customer_id", "name"),
        {
            "customer_id": values.customer_id,
            "name": values.limited(300),
            "ip_ranges": values.ranges,
            range_columns.FIRST: str,
            range_columns.LAST: str,
            "identifiers": values.names,
            "ror": identifiers.ror,
            "isni": identifiers.isni,
            "ringgold": identifiers.ringgold,
            "renewal_date": str,
            "account_owner": values.limited(200),
            "country": values.country,
            "member_of": values.names,
            "contacts": values.contacts,
            "requestor_id": values.limited(200),
            "api_key": values.limited(200),
        },
    ),
    "partners": Layout(
        ("id", "name"),
        {
            "id": values.partner_id,
            "name": values.limited(300),
            "publishers": values.publishers,
            "titles": values.names,
            "items": values.names,
            "contacts": values.contacts,
            "api_key": values.limited(200),
        },
    ),
}


def _headings(kind: str) -> dict[str, str]:
    """The column of each heading that needs no mapping."""
    parsers = LAYOUTS[kind].parsers
    synonyms = _PARTNER_SYNONYMS if kind == "partners" else _SYNONYMS
    own = {heading: name for heading, name in synonyms.items() if name in parsers} | {name: name for name in parsers}
    return {column_name(heading): name for heading, name in own.items()}


def column_for(heading: str, kind: str) -> str:
    return _headings(kind).get(column_name(heading), "")


def open_kind(file: SetupFile, date_order: str = "") -> Table:
    required, synonyms = list(LAYOUTS[file.kind].required), _headings(file.kind)
    if file.mapping:
        mapped = {column_name(heading): name for heading, name in file.mapping.columns}
        synonyms = {heading: name for heading, name in synonyms.items() if name not in mapped.values()} | mapped
        synonyms = {heading: name for heading, name in synonyms.items() if name}
        required = [name for name in required if name != "data_type" or not file.mapping.data_type]
    others = LAYOUTS.keys() - {file.kind}
    opened = partial(open_table, file.path, (), sheet=file.kind, foreign_sheets=others, date_order=date_order)
    if file.kind == "institutions":
        with suppress(UserError):
            if not file.mapping:
                synonyms |= range_columns.further_headings(opened(required=["customer_id"], synonyms=synonyms))
            ranges = opened(required=_RANGE_TABLE, synonyms=synonyms)
            if not ranges.other_sheets:
                return ranges
            return opened(required=["customer_id"], one_of=["name", range_columns.FIRST], synonyms=synonyms)
    return opened(required=required, synonyms=synonyms)


def is_range_table(path: Path) -> bool:
    """Whether it gives institutions' ranges in two columns. Such a table is known whatever its name."""
    try:
        return set(_RANGE_TABLE) <= set(open_kind(SetupFile(path, path.name, "institutions")).columns)
    except UserError:
        return False


def read_table(file: SetupFile, date_order: str = "") -> Iterator[Record]:
    layout, table = LAYOUTS[file.kind], open_kind(file, date_order)
    mapped = mappings.keys_of(file.mapping) if file.mapping else ()
    fixed = {"data_type": file.mapping.data_type} if file.mapping and file.mapping.data_type else {}
    if file.mapping:
        file.notes.append(f"{file.name} is read with a kept mapping: {file.mapping}.")
    if unread := [heading for heading in table.unread_columns() if column_name(heading) not in mapped]:
        causes = (f"these columns are not read: {', '.join(unread[:20])}", file.near_miss)
        file.warn("", "; ".join(filter(None, causes)))
    file.warn_of_sheets(table.other_sheets)
    for row in table.rows():
        file.records += 1
        file.fraction_read = table.fraction_read
        record = Record(file.kind, file, row.place, {})
        try:
            if row.problem:
                raise BadValue("", row.problem)
            _fill(record, fixed | row.cells, layout, table)
        except BadValue as error:
            record.refuse(error.column, error)
        else:
            yield record


def _fill(record: Record, cells: dict[str, str], layout: Layout, table: Table) -> None:
    found = record.values
    for column, text in cells.items():
        if text in _FORMULA_ERRORS:
            raise BadValue(column, f"it holds {text}, the error of a spreadsheet's formula")
        if not text:
            if column in layout.required and not (column == "name" and range_columns.FIRST in cells):
                raise BadValue(column, "it is empty, but is required")
            found[column] = [] if column in _LISTS else None if column in _NULLABLE else ""
        else:
            found[column] = record.parse(column, layout.parsers[column], text)
    for column in DATES:
        if found.get(column):
            _read_date(found, column, table)
    range_columns.join_range(record)


def _read_date(found: Values, column: str, table: Table) -> None:
    text = found[column]
    if column == "publication_date" and len(text) < 7 and re.fullmatch(r"[12][0-9]{3}(?:\.0)?", text):
        found.update(publication_date=None, yop=found.get("yop") or int(text[:4]))
        return
    try:
        found[column] = table.date(text, column)
    except UserError as error:
        raise BadValue(column, str(error)) from error
