"""TSV and CSV, which a spreadsheet opens as they are."""

import csv
import io
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from reports.formats.text import Cell, Table, chunks, no_formula, one_line


def write_tsv(table: Table) -> Iterator[bytes]:
    lines = ("\t".join(map(_cell, row)) + "\n" for row in chain(table.top, table.rows))
    return chunks(chain(["\ufeff"], lines))


def write_csv(table: Table) -> Iterator[bytes]:
    text = io.StringIO()
    rows = chain(table.top, table.rows)
    csv.writer(text).writerows([no_formula(one_line(v)) if isinstance(v, str) else v for v in row] for row in rows)
    return chunks(["\ufeff", text.getvalue()])


@lru_cache(maxsize=4096, typed=True)
def _cell(value: Cell) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = no_formula(one_line(value))
    if text.startswith('"'):
        return '"' + text.replace('"', '""') + '"'  # A reader would look for the closing quote in the cells after it.
    return text
