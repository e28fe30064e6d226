"""Stored usage, added up by whatever the caller asks for."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.base import CUSTOMER, PARTNER, PLATFORM, ApiView
from reports.building import lookups
from reports.core.errors import UserError
from reports.counter import vocabulary
from reports.models import Platform
from reports.usage.content import Content
from reports.usage.parameters import Choice, MonthField, Query, whole_number
from reports.usage.periods import Period, newest_month

# What each grouping adds to a row, and the key of usage that it comes from.
GROUPS = {
    "month": {"month": "month"},
    "title": {"title_id": "title__key", "title": "title__name"},
    "item": {"item_id": "item__key", "item": "item__name"},
    "database": {"database_id": "database__key", "database": "database__name"},
    **{name: {name: name} for name in ("data_type", "access_type", "access_method", "yop")},
}
KEYS = {column: key for group in GROUPS.values() for column, key in group.items()}
ROW: dict[str, Any] = {
    **{name: serializers.CharField(required=False, allow_null=True) for name in KEYS},
    "yop": serializers.IntegerField(required=False, allow_null=True),
    "metrics": serializers.DictField(child=serializers.IntegerField(), help_text="Those that are not 0."),
}


class UsageQuery(Query):
    begin_date = MonthField(required=False, help_text="By default `end_date`.")
    end_date = MonthField(required=False, help_text="By default the newest published month.")
    group_by = serializers.CharField(default="month", help_text=f"Any of {', '.join(GROUPS)}, with commas.")
    title_id = serializers.CharField(required=False, help_text="Its id, DOI, ISSN or ISBN.")
    item_id = serializers.CharField(required=False, help_text="Its id or DOI.")
    database_id = serializers.CharField(required=False)
    data_type = Choice(vocabulary.DATA_TYPES, required=False)
    access_type = Choice(vocabulary.ACCESS_TYPES, required=False)
    access_method = Choice(vocabulary.ACCESS_METHODS, required=False)
    yop = whole_number(range(1, 10_000), required=False)


class UsageTotals(ApiView):
    filter_backends: Any = ()
    open_to_partners = True

    @extend_schema(
        summary="Add up usage",
        description="Release 5.1's metrics in published months. Rows by item have no Unique_Title metrics. "
        "Where months were imported, the answer also has `imported_months`, a `note` that names the service that "
        "counted them, and `warnings` on what their reports lack.",
        parameters=[PLATFORM, CUSTOMER, PARTNER, UsageQuery],
        responses=inline_serializer("Usage", ROW, many=True),
    )
    def get(self, request: Request) -> Response:
        scope, asked = self.scope(), UsageQuery.read(request.GET)
        columns = _columns(asked["group_by"])
        by_item = "item_id" in columns or asked["item_id"]
        metrics = [name for name in vocabulary.METRICS if not (by_item and name in vocabulary.TITLE_METRICS)]
        period = _period(scope.platform, asked)
        rows = scope.rows(period.months).filter(**_filters(scope.content, asked))
        rows = rows.filter(scope.content.item_condition) if by_item else rows
        keys = [KEYS[column] for column in columns]
        sums: Any = rows.sums(keys, metrics).order_by(*keys)
        page: Any = self.paginate_queryset(sums)
        response = self.get_paginated_response([_row(each, columns, metrics) for each in page])
        if period.imported:
            months = [f"{start:%Y-%m}" for start in period.imported]
            response.data |= {
                "imported_months": months,
                "note": period.imports_note(),
                "warnings": period.import_gaps(),
            }
        return response


def _filters(content: Content, asked: dict[str, Any]) -> dict[str, Any]:
    filters = {key: asked[name] for name, key in KEYS.items() if asked.get(name)}
    # An id goes before another entry's DOI or ISSN that reads the same.
    if (name := asked["title_id"]) and not content.titles.filter(key=name).exists():
        del filters["title__key"]
        filters["title__in"] = list(lookups.titles_named(content, (name,)).values_list("pk", flat=True))
    if (name := asked["item_id"]) and not content.items.filter(key=name).exists():
        del filters["item__key"]
        filters["item__in"] = list(lookups.items_named(content, (name,)).values_list("pk", flat=True))
    return filters


def _columns(group_by: str) -> list[str]:
    names = [name.strip() for name in group_by.split(",")]
    if unknown := [name for name in names if name not in GROUPS]:
        raise UserError(f"group_by names {unknown[0]!r}, which is not one of {', '.join(GROUPS)}.")
    return [column for name in dict.fromkeys(names) for column in GROUPS[name]]


def _period(platform: Platform, asked: dict[str, Any]) -> Period:
    last = asked["end_date"] or max(filter(None, [newest_month(platform), asked["begin_date"]]))
    first = asked["begin_date"] or last
    if first > last:
        raise UserError("begin_date is after end_date.")
    return Period.of(platform, first, last)


def _row(sums: tuple[Any, ...], columns: list[str], metrics: list[str]) -> dict[str, Any]:
    row = dict(zip(columns, sums, strict=False))
    if "month" in row:
        row["month"] = f"{row['month']:%Y-%m}"
    return {**row, "metrics": {name: n for name, n in zip(metrics, sums[len(columns) :], strict=True) if n}}
