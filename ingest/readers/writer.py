"""Parses chunks into Parquet parts, several at once."""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from ingest.duck import Connection, literal, threads
from ingest.events import ParsedPart
from ingest.readers import limits, text
from ingest.readers.layout import Layout
from ingest.readers.query import select_events
from reports.core.errors import UserError

_MOST_THREADS = 8
_SMALL = limits.MB
PARQUET = "COMPRESSION zstd, COMPRESSION_LEVEL 1, WRITE_BLOOM_FILTER false"


class Writer:
    def __init__(self, db: Connection, folder: Path, timezone: str, most_lines: int | None) -> None:
        self._most_lines, self._lines = most_lines, 0
        # It would work out for every line what a layout leaves to the few that need it.
        db.execute("SET disabled_optimizers = 'common_subexpressions'")
        self.parts: list[ParsedPart] = []
        self._db, self._folder, self._timezone = db, folder, timezone
        self._threads = min(threads(), _MOST_THREADS)
        self._pool = ThreadPoolExecutor(self._threads)
        self._waiting: deque[tuple[Future[None], int]] = deque()
        self._waiting_size = 0
        # Planning a query takes longer than parsing a small file, so a run of them with one layout shares a query.
        self._run: tuple[Layout, list[ParsedPart], bytearray] | None = None

    def write(self, member: int, name: str, layout: Layout, chunk: bytes) -> None:
        """Add a member's next lines. Waits while too much is unparsed."""
        lines = chunk.count(b"\n")
        if lines > 500_000 and len(chunk) < 20 * lines:
            raise UserError(f"{name} is no log: it has a vast run of lines that are empty or nearly so.")
        self._lines += lines
        if self._most_lines and self._lines > self._most_lines + (layout.name == "csv"):  # Its header is one more.
            raise UserError(f"{name} has more than {self._most_lines:,} lines, which is the limit. Split it.")
        self._wait(most=(self._threads + 1) * text.CHUNK)
        last = self.parts[-1] if self.parts else None
        first_line = last.first_line + last.lines if last and last.member == member else 1
        part = ParsedPart(
            self._folder / f"part-{len(self.parts)}.parquet", member, name, layout.name, first_line, lines
        )
        self.parts.append(part)
        if self._run and (self._run[0] != layout or len(self._run[2]) + len(chunk) > _SMALL):
            self._end_run()
        if len(chunk) >= _SMALL:
            self._submit(layout, [part], chunk)
            return
        _, parts, gathered = self._run = self._run or (layout, [], bytearray())
        parts.append(part)
        gathered.extend(chunk)

    def finish(self) -> list[ParsedPart]:
        self._end_run()
        self._wait(most=0)
        return self.parts

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _end_run(self) -> None:
        if self._run:
            layout, parts, gathered = self._run
            self._submit(layout, parts, bytes(gathered))
        self._run = None

    def _submit(self, layout: Layout, parts: list[ParsedPart], chunk: bytes) -> None:
        self._waiting.append((self._pool.submit(self._parse, layout, parts, chunk), len(chunk)))
        self._waiting_size += len(chunk)

    def _wait(self, most: int) -> None:
        while self._waiting_size > most:
            future, size = self._waiting.popleft()
            future.result()
            self._waiting_size -= size

    def _parse(self, layout: Layout, parts: list[ParsedPart], chunk: bytes) -> None:
        # Each thread writes over its own file, which takes half as long as filling a new one.
        lines = self._folder / f"lines-{threading.get_ident()}.txt"
        lines.touch()
        with lines.open("r+b") as file:
            file.truncate(file.write(chunk))
        with self._db.cursor() as db:
            db.execute(f"SET SESSION TimeZone = {literal(self._timezone)}")
            if len(parts) == 1:
                _save(db, select_events(layout, lines, parts[0].first_line, self._timezone), parts[0])
                return
            query = select_events(layout, lines, 0, self._timezone)
            _write_rows(db, f"CREATE TEMP TABLE run AS {query}", sum(part.lines for part in parts))
            start = 0
            for part in parts:
                own = f"line >= {start} AND line < {start + part.lines}"
                _save(db, f"SELECT * REPLACE (line + {part.first_line - start} AS line) FROM run WHERE {own}", part)
                start += part.lines


def _save(db: Connection, query: str, part: ParsedPart) -> None:
    _write_rows(db, f"COPY ({query}) TO {literal(part.path)} ({PARQUET})", part.lines)


def _write_rows(db: Connection, statement: str, lines: int) -> None:
    [(rows,)] = db.execute(statement).fetchall()
    if rows != lines:
        raise RuntimeError(f"{lines} lines gave {rows} rows")
