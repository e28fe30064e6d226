"""Spikes under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from ingest.spikes import evidence
from reports.api.analysis import AnalysisView, describes_sheet


class SpikesView(AnalysisView):
    @describes_sheet("Spikes, with a summary of their evidence. For publishers")
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.managed_platform()
        return evidence.sheet(platform, platform.spikes.all()).response(request.GET)


urlpatterns = [
    path("spikes/", SpikesView.as_view(), name="spikes"),
]
