"""Explanations under /api/v1/."""

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, status
from rest_framework.request import Request
from rest_framework.response import Response

from ingest.explain import explanations, results
from ingest.explain.cells import METRIC_PARAMETER, ROW_PARAMETERS
from ingest.models.spikes import Explanation
from reports.api.analysis import AnalysisView, describes_sheet, table
from reports.api.base import CUSTOMER, PLATFORM
from reports.core.errors import UserError
from reports.models import Job
from reports.portal.job_progress import cause_for

_CELL = [
    *(OpenApiParameter(name, str, required=True) for name in ("report", METRIC_PARAMETER, "begin_date", "end_date")),
    *(OpenApiParameter(name, str) for name in ("release", "month", *ROW_PARAMETERS)),
]


class ExplanationsView(AnalysisView):
    @extend_schema(
        summary="Start to explain a number of a report",
        description="Name the number in the address. The report's own filters may follow.",
        tags=["Insights"],
        parameters=[PLATFORM, CUSTOMER, *_CELL],
        request=None,
        responses={202: OpenApiTypes.OBJECT},
    )
    def post(self, request: Request) -> Response:
        platform = self.platform()
        return _progress(explanations.start(platform, self.audience(platform), self.user, request.GET.dict()))


class ExplanationView(AnalysisView):
    @describes_sheet("An explanation of yours. It answers 202 until it is ready", table(results.TABLES))
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        explanation = get_object_or_404(results.own_explanations(self.user, self.platform()), pk=pk)
        institution = explanation.institution_id
        if institution and not self.user.readable_institutions().filter(pk=institution).exists():
            raise exceptions.NotFound
        if explanation.account is not None:
            return results.Account(explanation).sheet(request.GET).response(request.GET)
        if explanation.job and explanation.job.state == Job.State.FAILED:
            raise UserError(cause_for(self.user, explanation.job))
        return _progress(explanation)


def _progress(explanation: Explanation) -> Response:
    progress = explanation.job.progress if explanation.job else 0
    return Response({"id": explanation.pk, "progress": progress}, status.HTTP_202_ACCEPTED)


urlpatterns = [
    path("explanations/", ExplanationsView.as_view(), name="explanations"),
    path("explanations/<int:pk>/", ExplanationView.as_view(), name="explanation"),
]
