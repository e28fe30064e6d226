"""Explanations under /api/v1/."""

from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from ingest.explain import explanations, results
from ingest.explain.cells import METRIC_PARAMETER, ROW_PARAMETERS
from ingest.models.spikes import Explanation
from reports.api.analysis import TAGS, AnalysisView, describes_sheet
from reports.api.base import CUSTOMER, PLATFORM
from reports.core.errors import UserError
from reports.models import Job
from reports.portal.job_progress import cause_for
from reports.usage.access import Scope

_CELL = [
    *(OpenApiParameter(name, str, required=True) for name in ("report", METRIC_PARAMETER, "begin_date", "end_date")),
    *(OpenApiParameter(name, str) for name in ("release", "month", *ROW_PARAMETERS)),
]


class ProgressSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    progress = serializers.FloatField(help_text="From 0 to 1.")


class ExplanationsView(AnalysisView):
    @extend_schema(
        summary="Start to explain a number of a report",
        description="Name the number in the URL. The report's own filters may follow.",
        tags=TAGS,
        parameters=[PLATFORM, CUSTOMER, *_CELL],
        request=None,
        responses={202: ProgressSerializer},
    )
    def post(self, request: Request) -> Response:
        scope = self.scope()
        if scope.is_analyst_only:
            raise exceptions.PermissionDenied("Analysts get no explanations.")
        return _progress(explanations.start(scope.platform, scope.institution, self.user, request.GET.dict()))


class ExplanationView(AnalysisView):
    @describes_sheet(
        "An explanation of yours. It answers 202 until it is ready",
        [results.ExplanationQuery],
        results.TOTAL_COLUMNS,
        results.LINE_COLUMNS,
        results.ORIGIN_COLUMNS,
        accepted=ProgressSerializer,
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        explanation = get_object_or_404(results.own_explanations(self.user, self.platform()), pk=pk)
        scope = Scope(explanation.platform, explanation.institution, self.user)
        if not scope.is_readable() or scope.is_analyst_only:
            raise exceptions.NotFound
        explanations.start_over_if_damaged(explanation)
        if explanation.account is not None:
            asked = results.ExplanationQuery.read(request.GET)
            return results.Account(explanation).sheet(asked["table"]).response(asked["format"])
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
