"""What a change did to each row, in the end. An entry is one of:

["+", first id, last id]              a run of added rows, so that a million new items take one entry
["~", id, {column: [old, new]}]
["-", id, {column: value}]
"""

import itertools
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any

from django.db import connection

from ingest.changes import tables, triggers
from ingest.changes.triggers import ADDED, DELETED, UPDATED
from ingest.models.review import Change, ChangedRows
from reports.core.chunking import chunks
from reports.models.fields import EncryptedField

Entry = tuple[str, int, Any]


def store(change: Change) -> list[tables.Table]:
    """From the writes that were noted. Returns the tables that differ."""
    differing = []
    for model in triggers.written_tables():
        entries = _net_entries(model)
        if model in tables.NATURAL_KEYS:
            entries = _with_ids_kept(model, list(entries))
        for chunk in chunks(_with_runs_joined(entries)):
            change.journal.create(table=model._meta.db_table, **_stored(model, chunk))
            differing.append(model)
    return list(dict.fromkeys(differing))


def pieces(changes: Iterable[Change], only: tables.Table | None = None) -> Iterator[tuple[tables.Table, list[Entry]]]:
    stored = ChangedRows.objects.filter(
        change__in=changes, table__in=[only._meta.db_table] if only else tables.recorded()
    )
    for pk, name in list(stored.order_by("pk").values_list("pk", "table")):
        piece = ChangedRows.objects.get(pk=pk)
        yield tables.recorded()[name], piece.entries or json.loads(piece.secret_entries)


def runs(ids: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive ids."""
    return [(first, last) for _, first, last in _with_runs_joined((ADDED, pk, pk) for pk in sorted(ids))]


def _stored(model: tables.Table, entries: list[Entry]) -> dict[str, Any]:
    """Secrets go into an encrypted field of the journal's own, so that rotating the secret reaches them."""
    secrets = {name: field for name, field in tables.columns(model).items() if isinstance(field, EncryptedField)}
    if not secrets:
        return {"entries": entries}
    for kind, _, values in entries:
        for name in secrets.keys() & (() if kind == ADDED else values):
            plain = secrets[name].from_db_value
            values[name] = plain(values[name]) if kind == DELETED else list(map(plain, values[name]))
    return {"secret_entries": json.dumps(entries)}


def _net_entries(model: tables.Table) -> Iterator[Entry]:
    for pk, group in itertools.groupby(triggers.writes(model), itemgetter(0)):
        writes = list(group)
        existed, exists = writes[0][1] != ADDED, writes[-1][1] != DELETED
        if not existed:
            if exists:
                yield ADDED, pk, pk
            continue
        old: dict[str, Any] = {}
        new: dict[str, Any] = {}
        for _, kind, values in writes:
            for column, value in values.items():
                before, new[column] = value if kind == UPDATED else (value, None)
                old.setdefault(column, before)
        if not exists:
            yield DELETED, pk, old
        elif pairs := {c: [old[c], new[c]] for c in old if old[c] != new[c] and not tables.is_result(model, c)}:
            yield UPDATED, pk, pairs


def _with_runs_joined(entries: Iterable[Entry]) -> Iterator[Entry]:
    first = last = None
    for entry in entries:
        if entry[0] != ADDED:
            yield entry
        elif last == entry[1] - 1:
            last = entry[2]
        else:
            if first is not None:
                yield ADDED, first, last
            _, first, last = entry
    if first is not None:
        yield ADDED, first, last


def _with_ids_kept(model: tables.Table, entries: list[Entry]) -> Iterator[Entry]:
    """Gives a row that was deleted and written anew its old id back, by which earlier journals know it."""
    key = itemgetter(*tables.NATURAL_KEYS[model])
    deleted = defaultdict(list)
    for kind, _, row in entries:
        if kind == DELETED:
            deleted[key(row)].append(row)
    if not deleted:
        yield from entries
        return
    yield from (entry for entry in entries if entry[0] == UPDATED)
    for ids in chunks(pk for kind, pk, _ in entries if kind == ADDED):
        renumbered = []
        for stored in model._base_manager.filter(pk__in=ids).order_by("pk").values():
            row = {name: value if isinstance(value, int | None) else str(value) for name, value in stored.items()}
            if not deleted[key(row)]:
                yield ADDED, stored["id"], stored["id"]
                continue
            old = deleted[key(row)].pop(0)
            renumbered.append((old["id"], row.pop("id")))
            if pairs := {column: [old[column], value] for column, value in row.items() if old[column] != value}:
                yield UPDATED, old["id"], pairs
        with connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {model._meta.db_table} SET id = %s WHERE id = %s", renumbered)
    yield from ((DELETED, row["id"], row) for rows in deleted.values() for row in rows)
