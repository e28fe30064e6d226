"""A library's holdings, costs, renewals and surveys under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.analysis import TAGS, AnalysisView, analysis_path, describes_sheet
from reports.api.base import CUSTOMER, PLATFORM
from reports.api.serializers import Names
from reports.formats.sheets import SheetQuery
from reports.library.cost_history import CostHistory
from reports.library.costs import CostPerUse
from reports.library.holdings import records
from reports.library.holdings.forms import UploadForm
from reports.library.renewal import Renewal
from reports.library.surveys import Survey

_UPLOAD: dict[str, serializers.Field] = {
    "file": serializers.FileField(),
    "year": serializers.IntegerField(required=False),
    **{name: serializers.CharField(required=False) for name in ("package", "cost", "currency")},
}


class HoldingsView(AnalysisView):
    parser_classes = (parsers.MultiPartParser,)

    @describes_sheet("Holdings and costs. For the institution's own users", [CUSTOMER, SheetQuery], records.COLUMNS)
    def get(self, request: Request) -> HttpResponseBase:
        scope = self.scope()
        return records.sheet(scope.platform, scope.require_own()).response(SheetQuery.read(request.GET)["format"])

    @extend_schema(
        summary="Upload holdings and costs, as a table or KBART",
        tags=TAGS,
        parameters=[PLATFORM, CUSTOMER],
        request=inline_serializer("HoldingsUpload", _UPLOAD),
        responses=inline_serializer("HoldingsStored", {"stored": serializers.IntegerField(), "left_out": Names()}),
    )
    def post(self, request: Request) -> Response:
        scope = self.scope()
        institution = scope.require_own()
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            raise exceptions.ValidationError(dict(form.errors))
        read = form.save(scope.platform, institution)
        return Response({"stored": len(read.holdings), "left_out": read.skipped})


urlpatterns = [
    analysis_path("costs", CostPerUse, "Cost per use. For the institution's own users", AnalysisView.scope),
    analysis_path("cost-history", CostHistory, "Cost per use across years. For the same users", AnalysisView.scope),
    analysis_path("renewals", Renewal, "Figures for a renewal", AnalysisView.institution_scope),
    analysis_path("surveys", Survey, "The figures of the ACRL and IPEDS surveys", AnalysisView.institution_scope),
    path("holdings/", HoldingsView.as_view(), name="holdings"),
]
