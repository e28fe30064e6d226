"""Reach and denials under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from reports.api.analysis import SPAN, AnalysisView, describes_sheet, table
from reports.api.base import CUSTOMER
from reports.reach.figures import Leads, Reach
from reports.usage import parameters


class ReachView(AnalysisView):
    @describes_sheet("The reach of open content. For publishers", *SPAN, table(Reach.PARTS))
    def get(self, request: Request) -> HttpResponseBase:
        reach = Reach(parameters.span(request.GET, self.managed_platform()))
        return reach.sheet(parameters.choice(request.GET, "table", Reach.PARTS)).response(request.GET)


class DenialsView(AnalysisView):
    @describes_sheet("Denials by institution, or one institution's by title. For publishers", *SPAN, CUSTOMER)
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.managed_platform()
        return Leads(parameters.span(request.GET, platform)).sheet(self.audience(platform)).response(request.GET)


urlpatterns = [
    path("reach/", ReachView.as_view(), name="reach"),
    path("denials/", DenialsView.as_view(), name="denials"),
]
