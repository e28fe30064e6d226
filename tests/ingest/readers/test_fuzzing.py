"""Damages good files at random. FUZZ_ROUNDS=100 runs a hundred times as many cases, the same ones each time."""

import csv
import io
import json
import os
import random

import pytest

from benchmarks import formats
from reports.core.errors import UserError
from tests.ingest.readers.reading import read
from tests.ingest.readers.test_events import EVENTS, event
from tests.ingest.readers.test_files import LOG, PACKINGS, URLS
from tests.ingest.readers.test_other_web_logs import ojs
from tests.support.site import line

ROUNDS = range(int(os.environ.get("FUZZ_ROUNDS", "1")))
PIECES = [
    *"\"'\\ \t,;|[]{}:%$#-+/?=.\x00\x01\x04\x1a\x7f\x85é€\u2028😀", r"\x", r"\xff", r"\ud800", r"\u0000", "%ff", "%00",
    '""', "null", "NaN", "1e999", "-1", "9" * 30, "infinity", "294247", "+99:99", " (BC)", " Mars/Base", "://",
]  # fmt: skip
VISIT = formats.parse(line("/pdf/a1?b=%20", user="ann"))
SEEDS = {name: (each.header, each.line(VISIT), each.log_format) for name, each in formats.FORMATS.items()} | {
    "chunks": ("", event(action="ai_response", database=["a"], chunks=[{"item": "a", "used": True}]), ""),
    "ojs_file": ("", ojs(515, institutionIds=[1]), ""),
    "spelled": ("time,action\n", "15/01/2025 10:00 PM,search", ""),
}


def damaged(text, rng, pieces=PIECES):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 4, 20, 500])
        text = text[:start] + rng.choice([*pieces, text[:0], text[start:end] * 2, text]) + text[end:]
    return text


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_lines_are_accounted_for_and_harm_no_good_one(name):
    header, good, log_format = SEEDS[name]
    for seed in ROUNDS:
        rng = random.Random(f"{name}{seed}")
        lines = [each for _ in range(400) for each in (good, damaged(good, rng))]
        if name == "docker":  # A record without its line feed is rightly taken as the start of the next.
            lines = [each if r'\n",' in each else each[:-1] for each in lines]
        rows = read(header + "\n".join([*lines, good]), log_format=log_format, timezone="Europe/Paris")
        rows = rows[header.count("\n") :]
        assert len(rows) == len(lines) + 1
        assert all(("problem" in row) != ("day" in row) for row in rows)
        assert "day" in rows[0]
        assert all({**row, "line": 0, "part": 0} == {**rows[0], "line": 0, "part": 0} for row in rows[::2])


@pytest.mark.parametrize("separator", ",\t;")
def test_cells_are_read_as_the_csv_module_wrote_them(separator):
    for seed in ROUNDS:
        rng = random.Random(seed)
        values = ["".join(rng.choices('a",;\t |\\é', k=rng.randint(0, 6))) for _ in range(300)]
        out = io.StringIO()
        writer = csv.writer(out, delimiter=separator, quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        writer.writerow(["note", "time", "action", "item"])
        writer.writerows([value, "2025-01-15", "request", value] for value in values)
        assert read(out.getvalue()).column("item")[1:] == [value.strip() or None for value in values]


def attempt(content, **options):
    """The rows, each an event or a line with a problem. None if the file is refused."""
    try:
        rows = read(content, **options)
    except UserError as error:
        assert str(error)
        return None
    assert all(("problem" in row) != ("day" in row) for row in rows)
    return rows


@pytest.mark.parametrize("kind", PACKINGS)
def test_a_damaged_archive_is_read_or_refused(kind):
    packed = PACKINGS[kind](LOG)[:2048]
    assert read(packed).column("url") == URLS
    pieces = [b"\0", b"\xff", b"\xff" * 4, b"7", b"\x80"]
    results = [attempt(damaged(packed, random.Random(seed), pieces)) for seed in range(len(ROUNDS) * 6)]
    assert None in results
    if kind not in ("tar", "zstd"):  # These two have no checksum of their content.
        assert all(rows.warnings or set(rows.events.column("url")) in (set(), {*URLS}) for rows in results if rows)


def test_a_damaged_document_or_header_is_read_or_refused():
    wholes = [json.dumps({"events": EVENTS}, indent=1), *(f"{head}{good}\n{good}" for head, good, _ in SEEDS.values())]
    assert len(read(wholes[0]).events) == len(EVENTS)
    seeds = range(len(ROUNDS) * len(wholes))
    results = [attempt(damaged(wholes[seed % len(wholes)], random.Random(seed))) for seed in seeds]
    # Most damage spares one of the two lines.
    assert sum(bool(rows and rows.events) for rows in results) > len(results) / 4


def test_a_damaged_log_format_is_used_or_refused():
    timed = ("15/Jan/2025 10:00:00 +0000 host:80 /pdf/a1?b=%20 c", r"%{%d/%b/%Y %T %z}t %v:%p %U%q %{a}C")
    wholes = [SEEDS["LogFormat"][1:], SEEDS["log_format"][1:], timed]
    results = []
    for good, log_format in wholes:
        assert read([good], log_format=log_format).column("url") == ["/pdf/a1?b=%20"]
        for seed in range(len(ROUNDS) * 10):
            rng = random.Random(seed)
            place = rng.randrange(len(log_format))  # One character, so that some formats still fit their line.
            slip = log_format[:place] + rng.choice("az9_") + log_format[place + 1 :]
            results += [attempt([good], log_format=each) for each in (damaged(log_format, rng), slip)]
    assert None in results and any(rows and rows.events for rows in results)
    assert all(len(rows) == 1 for rows in results if rows is not None)
