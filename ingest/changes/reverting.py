"""Puts the rows of a change back as they were. It marks no day: the caller does."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.db import connection, models
from django.db.models import Value
from django.db.models.functions import Concat

from ingest.changes import journal, removing, tables
from ingest.changes.triggers import ADDED, DELETED, UPDATED
from ingest.models import Log, Source
from ingest.models.review import Change, Removal
from ingest.models.setup import SetupRevision
from reports.models import Credential, GeoIpFile, Institution, PartnerKey, Platform, Provider, Subject, Title
from reports.models.holdings import Holding

_NEVER_REMOVED = (Provider, Platform, Log, Subject, SetupRevision)
# Published usage points to these, or a library reads it with them, or the sweep would take their file.
_REMOVED_ON_APPROVAL = (*tables.CATALOG, Institution, Credential, GeoIpFile)
_DELETED_ONCE_UNUSED = (Source, Subject)
_WHOLE_ROW = "*"


@dataclass
class Outcome:
    overlapped: bool = False  # A later change had written to some of the same values, and keeps them.
    logs: dict[int, str | None] = field(default_factory=dict)  # Those it concerned, each with its earlier state.
    columns: set[str] = field(default_factory=set)


def put_back(change: Change, later: Iterable[Change] = (), undo: Change | None = None) -> Outcome:
    """With `undo`, what published usage may point to stays until `removing.carry_out(undo)`."""
    reverter = _Reverter(change, later)
    # In this order no step meets a link or a unique value that only a later step frees.
    reverter.update(links=True)
    reverter.list_added(undo)
    removing.carry_out(change)
    reverter.update(links=False)
    reverter.insert_deleted()
    reverter.list_entries_from_logs(undo)
    removing.carry_out(change)
    return reverter.outcome


class _Reverter:
    def __init__(self, change: Change, later: Iterable[Change]) -> None:
        self.change, self.outcome = change, Outcome()
        self._available: dict[tables.Table, set[int]] = {}
        self.later: dict[tables.Table, dict[int, set[str]]] = defaultdict(dict)
        for model, entries in journal.pieces(later):
            for kind, pk, values in entries:
                if kind != ADDED:
                    self.later[model].setdefault(pk, set()).update(values if kind == UPDATED else [_WHOLE_ROW])

    def update(self, *, links: bool) -> None:
        for model, entries in journal.pieces([self.change]):
            fields, rows = tables.columns(model), defaultdict(list)
            for _, pk, pairs in (entry for entry in entries if entry[0] == UPDATED):
                old = {
                    name: pair[0] for name, pair in pairs.items() if name in fields and self._is_ours(model, pk, name)
                }
                old = {name: each for name, each in old.items() if not self._is_gone(fields[name].related_model, each)}
                self.outcome.columns.update(old)
                if model is Log and old:
                    self.outcome.logs[pk] = old.pop("state", None)  # Its parts must follow, which is the caller's job.
                if names := tuple(name for name in old if fields[name].is_relation == links):
                    rows[names].append([*(_for_database(fields[name], old[name]) for name in names), pk])
            for names, values in rows.items():
                assignments = ", ".join(f'"{name}" = %s' for name in names)
                _execute(f"UPDATE {model._meta.db_table} SET {assignments} WHERE id = %s", values)

    def _is_ours(self, model: tables.Table, pk: int, column: str) -> bool:
        taken = self.later[model].get(pk, set()) & {column, _WHOLE_ROW}
        self.outcome.overlapped |= bool(taken) and model in tables.SET_UP
        return not taken

    def _is_gone(self, target: tables.Table | None, pk: int | None) -> bool:
        """Whether an old link would point to nothing. Its row then keeps the new one."""
        if pk is None or target not in _DELETED_ONCE_UNUSED:
            return False
        if target not in self._available:
            deleted = (entry for _, entries in journal.pieces([self.change], target) for entry in entries)
            coming_back = {each for kind, each, _ in deleted if kind == DELETED}
            self._available[target] = {*target._base_manager.values_list("pk", flat=True), *coming_back}
        self.outcome.overlapped |= pk not in self._available[target]
        return pk not in self._available[target]

    def list_added(self, undo: Change | None) -> None:
        for model, entries in journal.pieces([self.change]):
            runs = [(first, last) for kind, first, last in entries if kind == ADDED and model not in _NEVER_REMOVED]
            if taken := {pk for pk in self.later[model] if any(first <= pk <= last for first, last in runs)}:
                self.outcome.overlapped |= model in tables.SET_UP
                if model not in tables.NATURAL_KEYS:
                    runs = journal.runs(pk for first, last in runs for pk in range(first, last + 1) if pk not in taken)
            self._list(model, runs, undo)

    def list_entries_from_logs(self, undo: Change | None) -> None:
        """Counting made these, so the journal lacks them. And it must be free to make one in place of one that goes."""
        for platform, model in itertools.product(Platform.objects.filter(changes__change=self.change), tables.CATALOG):
            newer = model._base_manager.filter(
                platform=platform, pk__gt=self.change.newest_entries[model._meta.db_table]
            )
            if platform.unknown_items == Platform.UnknownItems.HOLD:
                self._list(model, journal.runs(newer.filter(from_log=True).values_list("pk", flat=True)), undo)
            elif undo:
                leaving = newer.filter(undo.removals.cover(model))
                if model is Title:  # One that a library holds stays.
                    leaving = leaving.exclude(models.Exists(Holding.objects.filter(title=models.OuterRef("pk"))))
                leaving.update(key=Concat("key", Value(" (removed)"), output_field=models.TextField()))

    def _list(self, model: tables.Table, runs: list[tuple[int, int]], undo: Change | None) -> None:
        owner = undo if undo and model in _REMOVED_ON_APPROVAL else self.change
        Removal.objects.bulk_create(
            Removal(change=owner, table=model._meta.db_table, first_id=first, last_id=last) for first, last in runs
        )

    def insert_deleted(self) -> None:
        restored = []
        for model, entries in journal.pieces([self.change]):
            fields = tables.columns(model)
            if rows := [row for kind, _, row in entries if kind == DELETED]:
                # A column that a later release added takes its default.
                values = [
                    [_for_database(each, row.get(name, each.get_default())) for name, each in fields.items()]
                    for row in rows
                ]
                names, places = ", ".join(f'"{name}"' for name in fields), ", ".join(["%s"] * len(fields))
                _execute(f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({places})", values)
            restored.append((model, [pk for kind, pk, _ in entries if kind != ADDED]))
        for model, ids in restored:
            if model not in tables.CATALOG:
                removing.drop_dead_links(model._base_manager.filter(pk__in=ids))
            if model in (Credential, PartnerKey):  # Its digests depend on the secret, which may have been rotated.
                for credential in model._base_manager.filter(pk__in=ids):
                    credential.save()


def _for_database(column: "models.Field[Any, Any]", value: Any) -> Any:
    """The journal may be from the other kind of database, through a backup."""
    if value is None:
        return value
    value = column.to_python(value)
    if isinstance(value, dt.datetime) and not value.tzinfo:
        value = value.replace(tzinfo=dt.UTC)
    return column.get_db_prep_save(value, connection)


def _execute(statement: str, rows: list[list[Any]]) -> None:
    with connection.cursor() as cursor:
        cursor.executemany(statement, rows)
