"""Crossref's deposit XML and REST JSON. Both are read as works, and works become titles and items."""

from collections.abc import Iterator
from pathlib import Path

from ingest.setup.importers.crossref.deposit import read_deposit
from ingest.setup.importers.crossref.rest import read_rest
from ingest.setup.importers.crossref.works import record_of
from ingest.setup.records import BadValue, Record, SetupFile
from reports.core.tables.text import read_text


def head_of(path: Path) -> str:
    """Enough of a file to tell what it is."""
    return read_text(path, 1 << 16).lstrip()


def is_crossref(head: str) -> bool:
    if head.startswith("<"):
        return "crossref.org/" in head or "<doi_batch" in head or "<doi_record" in head
    marks = ('"message-type"', '"container-title"', '"date-parts"', '"issn-type"')
    return head.startswith(("{", "[")) and any(mark in head for mark in marks)


def read_crossref(file: SetupFile) -> Iterator[Record]:
    for work in read_deposit(file) if head_of(file.path).startswith("<") else read_rest(file):
        file.records += 1
        try:
            if record := record_of(work, file):
                yield record
        except BadValue as error:
            file.refuse(work.place, error)
    if not file.records:
        file.warn("", "it holds no works")
