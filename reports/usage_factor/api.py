"""The Usage Factor and its editions under /api/v1/."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request

from reports.api.analysis import TAGS, AnalysisView, analysis_endpoint, describes_sheet
from reports.api.base import PLATFORM
from reports.models.usage_factor import Edition
from reports.usage_factor import editions, queries

_LIVE = "UFJ1 on today's figures, or the items behind it. For publishers and analysts"


class EditionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Edition
        fields = ("year", "public", "frozen_at")


@extend_schema(summary="The Usage Factor's editions that you may read", tags=TAGS, parameters=[PLATFORM])
class EditionsView(AnalysisView, generics.ListAPIView):
    serializer_class = EditionSerializer
    filter_backends: Any = ()

    def get_queryset(self) -> QuerySet[Edition]:
        return editions.readable(self.platform(), self.user)


class EditionView(AnalysisView):
    @describes_sheet("UFJ1 as it was frozen, or the items behind it", [queries.EditionQuery], *queries.TABLES.values())
    def get(self, request: Request, year: int) -> HttpResponseBase:
        edition = get_object_or_404(editions.readable(self.platform(), self.user), year=year)
        return queries.frozen_download(edition, request.GET)


urlpatterns = [
    analysis_endpoint("usage-factor", queries.LiveFactors, _LIVE, AnalysisView.provider_scope),
    path("usage-factor/editions/", EditionsView.as_view(), name="editions"),
    path("usage-factor/editions/<int:year>/", EditionView.as_view(), name="edition"),
]
