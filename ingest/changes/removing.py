"""Deletes the rows that a rejected or undone change had added, without a model instance for each."""

from collections.abc import Iterator
from typing import Any

from django.db import models
from django.db.models import Min, QuerySet

from ingest.changes import tables
from ingest.models.review import Change
from reports.models import Item
from reports.models.holdings import Holding
from reports.models.imports import ImportedMonth


def carry_out(change: Change) -> None:
    """A row stays if set-up, an import or a library's holdings have since come to refer to it."""
    firsts = dict(change.removals.values_list("table").annotate(Min("first_id")))
    for name, model in sorted(tables.recorded().items(), key=lambda pair: _rank(pair[1])):
        if name in firsts:
            rows = model._base_manager.filter(change.removals.cover(model), pk__gte=firsts[name])
            _delete(rows.exclude(pk__in=_needed(change, rows)))
    change.removals.all().delete()


def _rank(model: tables.Table) -> int:
    """What refers to a row goes before it."""
    return -list(tables.recorded().values()).index(model)


def _needed(change: Change, rows: QuerySet[Any]) -> set[int]:
    needed: set[int] = set()
    for link, referring in _referring(rows):
        if referring.model in (*tables.SET_UP, ImportedMonth, Holding):
            if referring.model is rows.model:
                referring = referring.exclude(change.removals.cover(rows.model))
            if referring.model is Item:
                referring = referring.filter(role=Item.Role.LISTED)
            needed.update(referring.values_list(link.attname, flat=True))
    return needed


def _referring(rows: QuerySet[Any]) -> Iterator[tuple[Any, QuerySet[Any]]]:
    for relation in rows.model._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.on_delete != models.DO_NOTHING:
            referring: Any = relation.related_model
            yield relation.field, referring._base_manager.filter(**{f"{relation.field.name}__in": rows.values("pk")})


def _delete(rows: QuerySet[Any]) -> None:
    for link, referring in _referring(rows):
        if link.remote_field.on_delete == models.SET_NULL:
            referring.update(**{link.name: None})
        elif referring.model is not rows.model:
            _delete(referring)
    rows._raw_delete(rows.db)


def drop_dead_links(rows: QuerySet[Any]) -> None:
    """For rows that were put back after what they referred to, such as a user, was deleted."""
    for link in rows.model._meta.concrete_fields:
        if link.remote_field and link.db_constraint:
            alive = link.related_model._base_manager.filter(pk=models.OuterRef(link.attname))
            dead = rows.filter(~models.Exists(alive), **{f"{link.attname}__isnull": False})
            if link.remote_field.on_delete == models.SET_NULL:
                dead.update(**{link.name: None})
            elif dead.exists():
                _delete(dead)
