"""A change's journal in words, for the history."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import BooleanField, JSONField
from django.utils.text import Truncator, capfirst

from ingest.changes import journal, tables
from ingest.changes.triggers import ADDED, DELETED, UPDATED
from ingest.models import Log, Override
from ingest.models.review import Change
from reports.models import AddressRange, Institution

_VERBS = {ADDED: "added", UPDATED: "changed", DELETED: "removed"}
_NO_DATE = ("0001-01-01", "9999-12-31")
_MOST_NAMED = 5


def details(change: Change) -> list[str]:
    """Only of the set-up itself: what hangs on it may be a secret, or a library's own business."""
    lines = []
    for model in tables.SET_UP:
        counts: Counter[str] = Counter()
        first: list[journal.Entry] = []
        for _, entries in journal.pieces([change], model):
            first = first or entries
            for kind, pk, rest in entries:
                counts[kind] += rest - pk + 1 if kind == ADDED else 1
        if counts.total() > _MOST_NAMED or (counts and model is Override):  # An override names a reader.
            sums = ", ".join(f"{counts[kind]:,} {verb}" for kind, verb in _VERBS.items() if counts[kind])
            lines.append(f"{capfirst(model._meta.verbose_name_plural)}: {sums}")
        else:
            lines += [line for entry in first for line in _lines(model, *entry)]
    return lines


def _lines(model: tables.Table, kind: str, pk: int, rest: Any) -> Iterator[str]:
    noun = capfirst(model._meta.verbose_name)
    if kind == DELETED:
        name = next((rest[column] for column in ("name", "text", "pattern") if column in rest), "")
        owner = Institution.objects.filter(pk=rest.get("institution_id") or rest.get("member_id") or 0).first()
        yield " ".join(f"{noun} {_short(name)} {f'of {owner}' if owner else ''} removed".split())
        return
    for row in model._base_manager.filter(pk__range=(pk, rest if kind == ADDED else pk)):
        name = f"{row} of {row.institution}" if isinstance(row, AddressRange) else row
        if kind == ADDED:
            yield f"{noun} {_short(name)} added"
        else:
            yield f"{noun} {_short(name)}: {'; '.join(_column(model, column, *pair) for column, pair in rest.items())}"


def _column(model: tables.Table, column: str, old: Any, new: Any) -> str:
    field = tables.columns(model)[column]
    if model is Log and column == "state":
        return "withdrawn" if new == Log.State.WITHDRAWN else "read again"
    if isinstance(field, BooleanField):
        return f"{field.verbose_name} turned {'on' if new else 'off'}"
    if isinstance(old, list) and isinstance(new, list):
        return f"{field.verbose_name} {_list_change(column, old, new)}"
    if field.is_relation or isinstance(field, JSONField):
        return f"{field.verbose_name} changed"
    old, new = ("none" if value in (None, "", *_NO_DATE) else f"“{_short(value)}”" for value in (old, new))
    return f"{field.verbose_name} {old} → {new}"


def _list_change(column: str, old: list[Any], new: list[Any]) -> str:
    differing = {
        "added": [each for each in new if each not in old],
        "removed": [each for each in old if each not in new],
    }
    said = []
    for verb, entries in differing.items():
        if entries and column == "url_rules" and len(entries) <= _MOST_NAMED:  # Other lists may name people.
            said += [f"{verb} “{_short(rule['pattern'])}” ({rule['action']})" for rule in entries]
        elif entries:
            said.append(f"{len(entries)} {verb}")
    return ", ".join(said) or "reordered"


def _short(value: object) -> str:
    return Truncator(str(value)).chars(100)
