"""Events as a table with a header: CSV, TSV, or a workbook that has become CSV by the time it is here."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ingest.duck import literal
from ingest.readers import limits, sql
from ingest.readers.formats import event_fields, table_rows
from ingest.readers.layout import Check, Format, Layout, Sample
from reports.core import storage
from reports.core.errors import UserError
from reports.core.tables import column_name
from reports.core.tables.table import MOST_TITLE_ROWS
from reports.core.tables.text import SEPARATORS, find_encoding


class Header(NamedTuple):
    line: str
    separator: str
    headings: list[str]
    fields: list[str | None]
    date_column: int | None  # It completes a time that is only a time of day.


class TableEvents(Format):
    names = ("csv", "tsv", "xlsx")
    label = "Events as CSV, TSV or Excel"

    def score(self, sample: Sample) -> int:
        return len(sample.records) if find_header(sample.lines) else 0

    def sections(self, sample: Sample, chunks: Iterable[bytes]) -> Iterator[tuple[Layout, bytes]]:
        header = find_header(sample.lines)
        if not header:
            raise UserError(f"{sample.name} has no header row with the columns time, and action or url.")
        if twice := [name for name in header.fields if name and header.fields.count(name) > 1]:
            raise UserError(f"The header of {sample.name} has the column {twice[0]} twice.")
        chunks = table_rows.one_line_each(chunks, header.separator, len(header.fields))
        top_lines = sample.lines[: sample.lines.index(header.line) + 1]
        times = table_rows.Times(
            sample.name, header.separator, header.fields.index("time"), header.date_column, top_lines
        )
        if times.need_respelling(sample.lines):
            chunks = times.respelled(chunks)
        layout = self._layout(header, top_lines)
        return ((layout, chunk) for chunk in chunks)

    def _layout(self, header: Header, top_lines: list[str]) -> Layout:
        names, width = [name for name in header.fields if name], len(header.fields)
        raw = {f"raw_{name}": f"cell[{place}]" for place, name in enumerate(header.fields, 1) if name}
        filled_from: dict[str, tuple[str, ...]] = {
            name: (heading,) for name, heading in zip(header.fields, header.headings, strict=True) if name
        }
        if header.date_column is not None:
            filled_from["time"] = (header.headings[header.date_column], *filled_from["time"])
            time = raw["raw_time"]
            raw["raw_time"] = f"""CASE WHEN regexp_full_match({time}, ' *{table_rows.TIME_OF_DAY} *')
                THEN trim(cell[{header.date_column + 1}]) || ' ' || trim({time}) ELSE {time} END"""
        steps = [
            {"cell": sql.cells("text", header.separator)},
            raw,
            event_fields.cleaned(names),
        ]
        too_many = f"CASE WHEN len(cell) > {width} THEN trim(array_to_string(cell[{width + 1}:], '')) <> '' END"
        checks = [
            Check("cell IS NULL", "malformed", "A quote opens a cell and does not close it."),
            Check(too_many, "malformed", f"It has more than the header's {width} cells."),
            *event_fields.checks(names),
        ]
        return Layout(
            self.name,
            event_fields.fields(names),
            steps,
            checks,
            header=f"text IN ({', '.join(map(literal, top_lines))})",
            blank=f"""regexp_full_match(text, '[\\s"{header.separator}]*')""",
            logged={heading: f"cell[{place}]" for place, heading in enumerate(header.headings, 1) if heading},
            filled_from=filled_from,
        )


def legacy_encoding(start: bytes) -> str | None:
    """A spreadsheet saves CSV in the encoding of its user's language. No server does that to a log."""
    if start.isascii() or not find_header([line.decode("latin-1") for line in start[:20_000].splitlines()]):
        return None
    with storage.scratch() as folder:
        (folder / "start").write_bytes(start)
        encoding = find_encoding(folder / "start")
    return None if encoding.startswith(("utf-8", "cp1252")) else encoding


def find_header(lines: list[str]) -> Header | None:
    """The first row that names the time, and an action or a URL. Title rows may stand above it."""
    for line in lines[:MOST_TITLE_ROWS]:
        if len(line) > 50 * limits.MOST_COLUMNS or not re.search("(?i)time", line) or line.lstrip().startswith("{"):
            continue
        for separator in SEPARATORS:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            fields = event_fields.fields_named(cells)
            if "time" in fields and ("action" in fields or "url" in fields) and len(fields) <= limits.MOST_COLUMNS:
                dates = (place for place, cell in enumerate(cells) if column_name(cell) in ("date", "eventdate"))
                return Header(line, separator, cells, fields, next(dates, None))
    return None
