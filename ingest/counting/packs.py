"""Copies a day's many small parts into one file, a pack.

Opening a file costs as much as counting hundreds of lines, and a count opens each several times. A pack is only a copy:
its rows are those of its parts, with the part's id in `part`, and a damaged one is made anew.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from ingest import events
from ingest.counting.workspace import Counting
from ingest.duck import literal, literals
from ingest.models import Part
from ingest.readers import parts
from reports.core import files_in_use, storage
from reports.core.chunking import chunks

LEAST_PARTS = 50
_MOST_LINES = 10_000  # Of a part that is small.
_OPEN_AT_ONCE = 500
_PACK_PLACES = 1 << 40  # More than any part's id.

PART_FIELDS = (
    "id", "log", "member", "first_line", "lines", "format_version", "pack", "log__source__name",
    "log__source__outside_ai", "log_format",
)  # fmt: skip


class StoredPart(NamedTuple):
    """What counting needs of a Part. A month can have too many to make a model instance of each."""

    pk: int
    log: int
    member: int
    first_line: int
    lines: int
    format_version: int
    pack: str
    source: str
    outside_ai: bool
    log_format: str


class Scan(NamedTuple):
    subquery: str  # With all of events.COLUMNS. It may hold parts that were not asked for.
    present: set[str]  # The columns that some file has.
    places: list[int]  # What the subquery's `part` is for each part that was asked for.


def scan(counting: Counting, wanted: Sequence[StoredPart], by_day: Iterable[Sequence[StoredPart]]) -> Scan:
    """Read the `wanted` parts, after packing those of each day that has enough."""
    paths = {}
    for name in {part.pack for part in wanted if part.pack}:
        try:
            paths[name] = storage.local_path(name, counting.folder)
        except storage.DamagedFile:
            drop(Part.objects.filter(pack=name))
    packed = {part.pk: paths[part.pack] for part in wanted if part.pack in paths and _is_packable(part)}
    for of_day in by_day:
        small = [part for part in of_day if _is_packable(part)]
        if sum(part.pk not in packed for part in small) >= LEAST_PARTS:
            packed |= dict.fromkeys((part.pk for part in small), _pack(counting, small, packed))
    return _scan(counting, wanted, packed)


def drop(members: QuerySet[Part]) -> None:
    """Give up the packs of these parts, with what they hold of others."""
    if names := set(members.exclude(pack="").values_list("pack", flat=True)):
        with transaction.atomic():
            Part.objects.filter(pack__in=names).update(pack="")
            files_in_use.give_up(names)


def _is_packable(part: StoredPart) -> bool:
    return part.lines <= _MOST_LINES and part.format_version <= events.FORMAT_VERSION


def _scan(counting: Counting, wanted: Sequence[StoredPart], packed: dict[int, Path]) -> Scan:
    loose = Part.objects.in_bulk([part.pk for part in wanted if part.pk not in packed])
    subquery, present = parts.scan(counting.db, list(loose.values()), counting.folder)
    places = {pk: place for place, pk in enumerate(loose)}
    # A part may still lie in an earlier pack too, so its place names the pack.
    packs = list(dict.fromkeys(packed[part.pk] for part in wanted if part.pk in packed))
    if packs:
        source = _read(packs)
        columns = [row[0] for row in counting.rows(f"DESCRIBE FROM {source}") if row[0] != "part"]
        subquery = f"""(FROM {subquery} UNION ALL BY NAME
            SELECT (file_index::BIGINT + 1) * {_PACK_PLACES} + part AS part, {", ".join(columns)} FROM {source})"""
        present.update(columns)
        starts = {path: number * _PACK_PLACES for number, path in enumerate(packs, 1)}
        places |= {part.pk: starts[packed[part.pk]] + part.pk for part in wanted if part.pk in packed}
    # A part that is gone was withdrawn or read anew just now, which has left its days stale.
    return Scan(subquery, present, [places.get(part.pk, -1) for part in wanted])


def _pack(counting: Counting, members: list[StoredPart], packed: dict[int, Path]) -> Path:
    groups = [[part for part in members if part.pk in packed]]
    groups += chunks((part for part in members if part.pk not in packed), _OPEN_AT_ONCE)
    pieces = []
    for group in filter(None, groups):
        subquery, present, places = _scan(counting, group, packed)
        rows = zip(places, (part.pk for part in group), strict=True)
        counting.create("packing", {"part": "BIGINT", "pk": "BIGINT"}, rows)
        columns = ", ".join(name for name in events.COLUMNS if name in present)
        pieces.append(counting.folder / f"piece-{group[0].pk}.parquet")
        counting.db.execute(
            f"""COPY (SELECT pk AS part, {columns} FROM {subquery} JOIN packing USING (part) WHERE problem IS NULL)
            TO {literal(pieces[-1])}"""
        )
    path = counting.folder / f"pack-{members[0].pk}.parquet"
    counting.db.execute(f"COPY (FROM {_read(pieces)}) TO {literal(path)} (COMPRESSION zstd)")
    name = storage.keep(path, "events")
    with transaction.atomic():
        for chunk in chunks(members):
            Part.objects.filter(pk__in=[part.pk for part in chunk]).update(pack=name)
        files_in_use.give_up(part.pack for part in members)
    return path


def _read(paths: Sequence[Path]) -> str:
    return f"read_parquet([{literals(paths)}], union_by_name = true, hive_partitioning = false)"
