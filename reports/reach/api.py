"""Reach and denials under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from reports.api.analysis import AnalysisView, describes_sheet
from reports.api.base import CUSTOMER
from reports.reach import figures
from reports.usage.periods import Period


class ReachView(AnalysisView):
    @describes_sheet("The reach of open content. For publishers", [figures.ReachQuery], *figures.REACH_TABLES.values())
    def get(self, request: Request) -> HttpResponseBase:
        platform, asked = self.managed_platform(), figures.ReachQuery.read(request.GET)
        reach = figures.Reach(Period.of(platform, asked["from"], asked["to"]))
        return reach.sheet(asked["table"]).response(asked["format"])


class DenialsView(AnalysisView):
    @describes_sheet(
        "Denials by institution, or one institution's by title. For publishers",
        [CUSTOMER, figures.DenialsQuery],
        figures.DENIALS_BY_INSTITUTION,
        figures.DENIALS_BY_TITLE,
    )
    def get(self, request: Request) -> HttpResponseBase:
        scope, asked = self.scope(self.managed_platform()), figures.DenialsQuery.read(request.GET)
        leads = figures.Leads(Period.of(scope.platform, asked["from"], asked["to"]))
        return leads.sheet(scope.institution).response(asked["format"])


urlpatterns = [
    path("reach/", ReachView.as_view(), name="reach"),
    path("denials/", DenialsView.as_view(), name="denials"),
]
