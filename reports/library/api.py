"""A library's holdings, costs, renewals and surveys under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.analysis import TAGS, AnalysisView, describes_sheet
from reports.api.base import CUSTOMER, PLATFORM
from reports.api.serializers import Names
from reports.formats.sheets import SheetQuery
from reports.library import costs, queries, renewal, surveys
from reports.library.holdings import records
from reports.library.holdings.forms import UploadForm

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


class CostsView(AnalysisView):
    @describes_sheet("Cost per use. For the institution's own users", [CUSTOMER, queries.CostsQuery], costs.COLUMNS)
    def get(self, request: Request) -> HttpResponseBase:
        scope, asked = self.scope(), queries.CostsQuery.read(request.GET)
        return queries.costs(scope, asked).sheet().response(asked["format"])


class RenewalsView(AnalysisView):
    @describes_sheet("Figures for a renewal", [CUSTOMER, queries.RenewalQuery], *renewal.TABLES.values())
    def get(self, request: Request) -> HttpResponseBase:
        scope, asked = self.institution_scope(), queries.RenewalQuery.read(request.GET)
        return queries.renewal(scope, asked).sheet(asked["table"]).response(asked["format"])


class SurveyView(AnalysisView):
    @describes_sheet("The figures of the ACRL and IPEDS surveys", [CUSTOMER, queries.SurveyQuery], surveys.COLUMNS)
    def get(self, request: Request) -> HttpResponseBase:
        scope, asked = self.institution_scope(), queries.SurveyQuery.read(request.GET)
        return queries.survey(scope, asked).sheet().response(asked["format"])


urlpatterns = [
    path("costs/", CostsView.as_view(), name="costs"),
    path("renewals/", RenewalsView.as_view(), name="renewals"),
    path("surveys/", SurveyView.as_view(), name="surveys"),
    path("holdings/", HoldingsView.as_view(), name="holdings"),
]
