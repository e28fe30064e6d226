"""Spikes under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from ingest.spikes import evidence
from reports.api.analysis import AnalysisView, describes_sheet
from reports.formats.sheets import Columns, SheetQuery

_TEXTS = ("Scope", "Value", "First_Day", "Last_Day", "State", "Busiest_Day")
_COLUMNS: Columns = {name: str if name in _TEXTS else float if name == "Norm" else int for name in evidence.COLUMNS}


class SpikesView(AnalysisView):
    @describes_sheet("Spikes, with a summary of their evidence. For publishers", [SheetQuery], _COLUMNS)
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.managed_platform()
        return evidence.sheet(platform, platform.spikes.all()).response(SheetQuery.read(request.GET)["format"])


urlpatterns = [
    path("spikes/", SpikesView.as_view(), name="spikes"),
]
