"""Reads bytes as a log, without a database, and gives the rows."""

import tempfile
from pathlib import Path

import duckdb

from ingest.readers import read_log
from ingest.readers.parts import scan_files


class Rows(list):
    """Each row is a dict without its NULLs. Times and days are text."""

    def column(self, name):
        return [row.get(name) for row in self]

    @property
    def problems(self):
        return self.column("problem")

    @property
    def events(self):
        return Rows(row for row in self if "problem" not in row)


def read(content, *, timezone="UTC", log_format="", log_fields=None, name="the.log"):
    """`content` is bytes, text, or a list of lines."""
    if isinstance(content, list):
        content = "".join(f"{line}\n" for line in content)
    with tempfile.TemporaryDirectory() as temporary, duckdb.cursor() as db:
        folder = Path(temporary)
        (folder / "upload").write_bytes(content.encode() if isinstance(content, str) else content)
        parsed = read_log(
            folder / "upload", folder, name=name, timezone=timezone, log_format=log_format, log_fields=log_fields
        )
        scan, _ = scan_files(db, [part.path for part in parsed.parts])
        db.execute(f"SELECT * REPLACE (time::VARCHAR AS time, day::VARCHAR AS day) FROM {scan} ORDER BY part, line")
        names = [column[0] for column in db.description]
        rows = Rows({n: v for n, v in zip(names, row, strict=True) if v is not None} for row in db.fetchall())
    rows.parts, rows.warnings = parsed.parts, [each.text for each in parsed.warnings]
    rows.formats = [part.log_format for part in parsed.parts]
    return rows


def has(row, **expected):
    """The row's values of these fields, to be compared with them. None stands for NULL."""
    assert {name: row.get(name) for name in expected} == expected


def check_lines(cases, above=(), **options):
    """Read the lines that are the keys as one file, and compare each with its value."""
    rows = read([*above, *cases], **options)
    assert len(rows) == len(above) + len(cases)
    for row, (line, expected) in zip(rows[len(above) :], cases.items(), strict=True):
        expected = {"problem": expected} if isinstance(expected, str) else {"problem": None, **expected}
        assert {name: row.get(name) for name in expected} == expected, line
    return rows
