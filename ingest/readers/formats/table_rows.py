"""Mends what spreadsheets do to a table of events. Files that programs write pass through at the speed of bytes."""

import csv
import datetime as dt
import io
import re
from collections.abc import Iterable, Iterator

from ingest.readers import limits
from reports.core.errors import UserError
from reports.core.tables import dates

_MOST_LINES_IN_A_ROW = 200
_MOST_UNSETTLED = 200 * limits.MB
_NEITHER_QUOTE_NOR_END = bytes(set(range(256)) - set(b'"\n'))
TIME_OF_DAY = r"\d\d?:\d\d[\d:.,]*[ apmAPM.]*(?:Z|UTC|GMT)?(?:[+-][\d:]+)?"
_READ_BY_SQL = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-][\d:]+)?)?|\d{9,}(\.\d+)?")


def one_line_each(chunks: Iterable[bytes], separator: str, width: int) -> Iterator[bytes]:
    """Joins the lines of a row that has line breaks within quotes. A stray quote harms only its own line."""
    held = b""
    for chunk in chunks:
        chunk, held = held + chunk, b""
        if b'"' in chunk and b'"' in chunk.translate(None, _NEITHER_QUOTE_NOR_END).replace(b'""', b""):
            chunk, held = _joined(chunk, separator, width)
        if chunk:
            yield chunk
    if held:
        yield _joined(held, separator, width, last=True)[0]


def _joined(chunk: bytes, separator: str, width: int, *, last: bool = False) -> tuple[bytes, bytes]:
    """Also returns the lines at the end whose row may go on in the next chunk."""
    lines = chunk.splitlines(keepends=True)
    unpaired = [number for number, line in enumerate(lines) if line.count(b'"') % 2]
    start = None
    for number in unpaired:
        if start is not None and _is_row(lines[start : number + 1][: _MOST_LINES_IN_A_ROW + 1], separator, width):
            lines[start:number] = [line[:-1] + b" " for line in lines[start:number]]
            start = None
        else:
            start = number
    if last or start is None or len(lines) - start > _MOST_LINES_IN_A_ROW:
        start = len(lines)
    return b"".join(lines[:start]), b"".join(lines[start:])


def _is_row(lines: list[bytes], separator: str, width: int) -> bool:
    if len(lines) > _MOST_LINES_IN_A_ROW or sum(map(len, lines)) > limits.LONGEST_LINE:
        return False
    if all(line.count(separator.encode()) >= width - 1 and re.search(rb"\d:\d\d", line) for line in lines):
        return False  # Whole events, two of them with a stray quote
    try:
        rows = list(csv.reader((line.decode() for line in lines), delimiter=separator, strict=True))
    except csv.Error:
        return False
    return len(rows) == 1 and len(rows[0]) == width


class Times:
    """Writes times such as 15/01/2025 10:00 AM again as ISO 8601."""

    def __init__(self, name: str, separator: str, column: int, date_column: int | None, top_lines: list[str]) -> None:
        self._top_lines = set(top_lines)  # A date in a title is no event's.
        self._name, self._separator, self._column = name, separator, column
        self._date_column = date_column
        self._orders: set[str] = set()
        self._line = 0

    def need_respelling(self, lines: list[str]) -> bool:
        times = (self._time_of(self._cells(line)) for line in lines)
        return any(_parsed(time, "dmy") for time in times if not _READ_BY_SQL.fullmatch(time))

    def respelled(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Holds chunks back until one of their dates shows whether the day or the month comes first."""
        held: list[bytes] = []
        for chunk in chunks:
            held.append(chunk)
            self._orders |= {dates.order_shown(self._time_of(self._cells(line))) for line in _lines(chunk)} - {""}
            if self._orders or sum(map(len, held)) > _MOST_UNSETTLED:
                yield from map(self._respelled, held)
                held = []
        yield from map(self._respelled, held)

    def _respelled(self, chunk: bytes) -> bytes:
        out = io.StringIO()
        writer = csv.writer(out, delimiter=self._separator, lineterminator="\n")
        order = next(iter(self._orders)) if len(self._orders) == 1 else ""
        for line in _lines(chunk):
            self._line += 1
            cells = self._cells(line)
            written = self._time_of(cells)
            if time := _parsed(written, order):
                cells[self._column] = time.isoformat()
                writer.writerow(cells)
            elif not order and _parsed(written, "dmy"):
                raise UserError(
                    f"In line {self._line:,} of {self._name}, the time {written} could have the day or the month "
                    "first, and the other times do not settle it. Write times as yyyy-mm-dd hh:mm:ss."
                )
            else:
                out.write(line + "\n")
        return out.getvalue().encode()

    def _cells(self, line: str) -> list[str]:
        if line in self._top_lines:
            return []
        try:
            return next(csv.reader([line], delimiter=self._separator, skipinitialspace=True, strict=True), [])
        except csv.Error:
            return []

    def _time_of(self, cells: list[str]) -> str:
        time = _cell(cells, self._column)
        if self._date_column is not None and re.fullmatch(TIME_OF_DAY, time):
            return f"{_cell(cells, self._date_column)} {time}"
        return time


def _cell(cells: list[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""


def _lines(chunk: bytes) -> list[str]:
    return chunk.decode().split("\n")[:-1]


def _parsed(time: str, order: str) -> dt.datetime | None:
    try:
        return None if re.fullmatch(r"\d{9,}", time) else dates.parse_time(time, lambda: order)
    except UserError:
        return None
