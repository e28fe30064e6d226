"""The Usage Factor and its editions under /api/v1/."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.analysis import YEAR, AnalysisView, describes_sheet, table
from reports.api.base import PLATFORM
from reports.models.usage_factor import Edition
from reports.usage_factor import downloads

VARIANT = [
    OpenApiParameter("months", int, enum=[24, 12], description="By default 24, where that many are published."),
    OpenApiParameter("articles_only", bool, default=False),
    table(downloads.TABLES),
]


class UsageFactorView(AnalysisView):
    journal = OpenApiParameter("journal", str, description="With table=items: only the journal with this id.")

    @describes_sheet("UFJ1 on today's figures, or the items behind it. For publishers", YEAR, *VARIANT, journal)
    def get(self, request: Request) -> HttpResponseBase:
        return downloads.live_sheet(self.managed_platform(), request.GET).response(request.GET)


def _editions(view: AnalysisView) -> QuerySet[Edition]:
    platform = view.platform()
    return platform.editions.all() if view.user.manages(platform) else platform.editions.filter(public=True)


class EditionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Edition
        fields = ("year", "public", "frozen_at")


class EditionsView(mixins.ListModelMixin, AnalysisView):
    serializer_class = EditionSerializer
    filter_backends: Any = ()

    def get_queryset(self) -> QuerySet[Edition]:
        return _editions(self)

    @extend_schema(summary="The Usage Factor's editions that you may read", tags=["Insights"], parameters=[PLATFORM])
    def get(self, request: Request) -> Response:
        return self.list(request)


class EditionView(AnalysisView):
    @describes_sheet("UFJ1 as it was frozen, or the items behind it", *VARIANT)
    def get(self, request: Request, year: int) -> HttpResponseBase:
        return downloads.frozen_sheet(get_object_or_404(_editions(self), year=year), request.GET).response(request.GET)


urlpatterns = [
    path("usage-factor/", UsageFactorView.as_view(), name="usage-factor"),
    path("usage-factor/editions/", EditionsView.as_view(), name="editions"),
    path("usage-factor/editions/<int:year>/", EditionView.as_view(), name="edition"),
]
