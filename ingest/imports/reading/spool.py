"""Keeps a report's rows until all of it has been checked: in memory while they are few, else on disk."""

import pickle
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from ingest.imports.reading.records import Row

BATCH = 5_000


class Spool:
    def __init__(self, folder: Path) -> None:
        self._path = folder / uuid.uuid4().hex
        self._batch: list[tuple[int, Row]] = []
        self._written = 0
        self._totals: dict[str, Sequence[int]] = {}

    def __len__(self) -> int:
        return self._written * BATCH + len(self._batch)

    def add(self, identity: int, row: Row) -> None:
        self._batch.append((identity, row))
        if len(self._batch) == BATCH:
            self._totals = self.totals()
            with self._path.open("ab") as file:
                pickle.dump(self._batch, file, pickle.HIGHEST_PROTOCOL)
            self._batch = []
            self._written += 1

    def totals(self) -> dict[str, Sequence[int]]:
        counts = defaultdict(list, {metric: [total] for metric, total in self._totals.items()})
        for _, row in self._batch:
            for metric, each in row.counts.items():
                counts[metric].append(each)
        return {metric: tuple(map(sum, zip(*rows, strict=True))) for metric, rows in counts.items()}

    def with_identities(self) -> Iterator[tuple[int, Row]]:
        if self._written:
            with self._path.open("rb") as file:
                for _ in range(self._written):
                    yield from pickle.load(file)
        yield from self._batch

    def rows(self) -> Iterator[Row]:
        return (row for _, row in self.with_identities())
