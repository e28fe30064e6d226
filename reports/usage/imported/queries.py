"""Asks imported rows what `Rows` asks counted ones, whose fields name the keys and conditions."""

from collections.abc import Hashable, Iterable, Iterator, Sequence, Sized
from itertools import groupby
from typing import Any

from django.db.models import Case, F, IntegerField, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce

from reports.models.imports import ImportedUsage, ReportedEntry
from reports.usage.imported import names
from reports.usage.imported.coverage import STORED_ACCESS_TYPE, Named, Question
from reports.usage.imported.regions import ANY, Choice
from reports.usage.imported.selection import Plan

# Where imported rows have a field of counted ones.
_PATHS = {
    "version__month__start": "imported_month__start",
    "month": "imported_month__start",
    "month_id": "imported_month__month",
    "audience": "imported_month__audience",
    "component": "reported_component__item",
    "r5_access_type": "access_type",
    **{name: f"reported__{name}" for name in ("title", "item", "database")},
}
# The column that a report must have, to tell a field.
_COLUMNS = {
    "title": "Title", "title_or_item": "Title", "item": "Item", "item_type": "Item", "database": "Database",
    "component": "Component_Title", "data_type": "Data_Type", "section_type": "Section_Type", "yop": "YOP",
    "access_type": "Access_Type", "r5_access_type": "Access_Type", "access_method": "Access_Method",
    "attributed": "Attributed", "country": "Country_Code", "subdivision": "Subdivision_Code",
}  # fmt: skip
_FIELDS = {column: name for name, column in _COLUMNS.items() if name != "r5_access_type"}
# A report's filters can answer for these where it has no such column.
_LIMITED = ("access_method", "access_type", "r5_access_type", "yop", "attributed")
_FEW = 50


def columns_for(fields: Iterable[str]) -> frozenset[str]:
    return frozenset(_COLUMNS[name] for name in fields if name in _COLUMNS)


def narrowed(question: Question, conditions: Iterable[Q]) -> tuple[Question, Q]:
    """The question with those conditions that choose an attribute's values, and the other conditions."""
    limits, others = dict(question.limits), Q()
    for term in _terms(Q(*conditions)):
        if isinstance(term, tuple) and (choice := _choice(*term)) is not None:
            column = _COLUMNS[term[0].partition("__")[0]]
            limits[column] = limits.get(column, ANY) & choice
        else:
            others &= Q(term)
    return Question(question.metrics, tuple(limits.items()), question.needs, question.wants), others


def _terms(condition: Q) -> Iterator[Any]:
    for child in condition.children:
        if isinstance(child, Q) and child.connector == Q.AND and not child.negated:
            yield from _terms(child)
        else:
            yield child


def _choice(lookup: str, value: Any) -> Choice | None:
    name, _, test = lookup.partition("__")
    if name not in _LIMITED or test not in ("", "in", "range") or value is None:
        return None
    values: Any = range(value[0], value[1] + 1) if test == "range" else value if test == "in" else [value]
    if name == "attributed":
        return Choice.of("Yes" if each else "No" for each in values)
    return Choice.of(STORED_ACCESS_TYPE.get(each, each) for each in values)


def translated(condition: Q) -> Q:
    children = [translated(each) if isinstance(each, Q) else _lookup(*each) for each in condition.children]  # type: ignore[misc]
    return Q(*children, _connector=condition.connector, _negated=condition.negated)


def _lookup(lookup: str, value: Any) -> tuple[str, Any]:
    if lookup.startswith("r5_access_type"):
        value = STORED_ACCESS_TYPE[value] if isinstance(value, str) else [STORED_ACCESS_TYPE[each] for each in value]
    is_few = lookup in ("title__in", "item__in") and isinstance(value, Sized) and not isinstance(value, QuerySet)
    if (is_few and len(value) <= _FEW) or (lookup in ("title", "item") and value is not None):
        # Through a join, SQLite would read all of a month's rows.
        return "reported__in", ReportedEntry.objects.filter((lookup, value)).values("pk")
    return _path(lookup), value


def _path(lookup: str) -> str:
    for name, path in _PATHS.items():
        for spelled in (name, f"{name}_id") if name != "month" else (name,):
            if lookup == spelled or lookup.startswith(f"{spelled}__"):
                return path + lookup.removeprefix(spelled)
    return lookup


def keyed(rows: QuerySet[ImportedUsage], keys: Sequence[str | None]) -> QuerySet[Any, Any]:
    aliases = {f"key_{n}": _key(name) for n, name in enumerate(keys)}
    return rows.annotate(**aliases).values_list(*aliases)


def _key(name: str | None) -> Any:
    """What the catalog lacks goes by its reported name."""
    if name is None:
        return Value(0)
    if name == "title_or_item":
        untitled = When(reported__title=None, then=-F("reported__item"))
        return Case(untitled, default=F("reported__title"), output_field=IntegerField())
    if name in (f"{kind}__name" for kind in ReportedEntry.Kind):
        return Coalesce(_path(name), Case(When(reported__kind=name.partition("__")[0], then="reported__name")))
    return F(_path(name))


def rows_of(plan: Plan) -> Iterator[tuple[frozenset[str], QuerySet[ImportedUsage]]]:
    """Rows, each lot with the only metrics that may be read from it."""
    # Each piece has a query of its own, since an OR of them would keep the database from using its index.
    for (master, metrics, limits), months in plan.reads.items():
        conditions = [_condition(master, name, choice) for name, choice in limits]
        used = Q(*[(f"{metric.lower()}__gt", 0) for metric in sorted(metrics)], _connector=Q.OR)
        yield metrics, ImportedUsage.objects.filter(used, *conditions, imported_month__in=sorted(months))


def _condition(master: str, name: Hashable, choice: Choice) -> Q:
    if isinstance(name, Named):
        passing = names.passing(name.filter, name.values)
        return passing if True in choice else ~passing
    field = "data_type" if name == "Parent_Data_Type" else _FIELDS[str(name)]
    field = "item_type" if (master, name) == ("IR", "Data_Type") else field
    if name == "YOP":
        listed = Q(Q(pk__in=[]), *[Q(yop__range=span) for span in _spans(sorted(choice.values))], _connector=Q.OR)
    elif name == "Attributed":
        listed = Q(attributed__in=[each == "Yes" for each in sorted(choice.values)])
    else:
        known = getattr(ImportedUsage._meta.get_field(field), "names", choice.values)
        listed = Q(**{f"{field}__in": sorted(choice.values.intersection(known))})
    return ~listed if choice.all_but else listed


def _spans(years: Sequence[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
        listed = [year for _, year in run]
        yield listed[0], listed[-1]
