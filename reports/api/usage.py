"""Stored usage, added up by whatever the caller asks for."""

from typing import Any

from django.db.models import QuerySet, Sum
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.base import CUSTOMER, PLATFORM, ApiView
from reports.core.errors import UserError
from reports.core.periods import parse_month
from reports.counter import vocabulary
from reports.models import Month, Platform, Usage
from reports.models.fields import choices

# What each grouping adds to a row, and where that comes from.
GROUPS = {
    "month": {"month": "version__month__start"},
    "title": {"title_id": "title__key", "title": "title__name"},
    "item": {"item_id": "item__key", "item": "item__name"},
    "database": {"database_id": "database__key", "database": "database__name"},
    **{name: {name: name} for name in ("data_type", "access_type", "access_method", "yop")},
}
ROW: dict[str, Any] = {
    **{name: serializers.CharField(required=False, allow_null=True) for group in GROUPS.values() for name in group},
    "yop": serializers.IntegerField(required=False, allow_null=True),
    "metrics": serializers.DictField(child=serializers.IntegerField(), help_text="Those that are not 0."),
}


class UsageFilter(filters.FilterSet):
    title_id = filters.CharFilter("title__key")
    item_id = filters.CharFilter("item__key")
    database_id = filters.CharFilter("database__key")
    data_type = filters.ChoiceFilter(choices=choices(vocabulary.DATA_TYPES))
    access_type = filters.ChoiceFilter(choices=choices(vocabulary.ACCESS_TYPES))
    access_method = filters.ChoiceFilter(choices=choices(vocabulary.ACCESS_METHODS))
    yop = filters.NumberFilter(min_value=1, max_value=9999, decimal_places=0)

    class Meta:
        model = Usage
        fields = ()


class UsageTotals(ApiView):
    queryset = Usage.objects.none()
    filterset_class = UsageFilter

    @extend_schema(
        summary="Add up usage",
        description="Release 5.1's metrics in published months. Rows by item have no Unique_Title metrics.",
        parameters=[
            PLATFORM,
            CUSTOMER,
            OpenApiParameter("begin_date", description="yyyy-mm. By default `end_date`."),
            OpenApiParameter("end_date", description="yyyy-mm. By default the newest published month."),
            OpenApiParameter("group_by", description=f"Any of {', '.join(GROUPS)}, with commas. By default month."),
        ],
        responses=inline_serializer("Usage", ROW, many=True),
    )
    def get(self, request: Request) -> Response:
        platform = self.platform()
        audience = self.audience(platform)
        columns = self._columns()
        named = {*columns, *(name for name, value in request.query_params.items() if value)}
        level = "item" if "item_id" in named else "title" if {"title_id", "yop"} & named else "summary"
        metrics = [name for name in vocabulary.METRICS if level != "item" or name not in vocabulary.TITLE_METRICS]
        rows = self.filter_queryset(Usage.objects.of(self._months(platform), audience, level=level))
        totals = rows.values(*columns.values()).annotate(**{name: Sum(name.lower()) for name in metrics})
        page: Any = self.paginate_queryset(totals.order_by(*columns.values()))
        return self.get_paginated_response([_row(each, columns, metrics) for each in page])

    def _columns(self) -> dict[str, str]:
        names = [name.strip() for name in (self.request.query_params.get("group_by") or "month").split(",")]
        if unknown := [name for name in names if name not in GROUPS]:
            raise UserError(f"group_by names {unknown[0]!r}, which is not one of {', '.join(GROUPS)}.")
        return {column: source for name in names for column, source in GROUPS[name].items()}

    def _months(self, platform: Platform) -> QuerySet[Month]:
        published = Month.objects.filter(platform=platform).published()
        begin, end = (self.request.query_params.get(name) for name in ("begin_date", "end_date"))
        newest = published.last()
        last = parse_month(end) if end else newest.start if newest else platform.today()
        first = parse_month(begin) if begin else last
        if end and first > last:
            raise UserError("begin_date is after end_date.")
        return published.between(first, last)


def _row(totals: dict[str, Any], columns: dict[str, str], metrics: list[str]) -> dict[str, Any]:
    row = {column: totals[source] for column, source in columns.items()}
    if "month" in row:
        row["month"] = f"{row['month']:%Y-%m}"
    return {**row, "metrics": {name: totals[name] for name in metrics if totals[name]}}
