"""A library's holdings, costs, renewals and surveys under /api/v1/."""

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.analysis import YEAR, AnalysisView, describes_sheet, table
from reports.api.base import CUSTOMER, PLATFORM
from reports.library import parameters as asked
from reports.library import renewal, surveys
from reports.library.holdings import records
from reports.library.holdings.forms import UploadForm

_UPLOAD: dict[str, serializers.Field] = {
    "file": serializers.FileField(),
    "year": serializers.IntegerField(required=False),
    **{name: serializers.CharField(required=False) for name in ("package", "cost", "currency")},
}


class HoldingsView(AnalysisView):
    parser_classes = (parsers.MultiPartParser,)

    @describes_sheet("Holdings and costs. For the institution's own users", CUSTOMER)
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.platform()
        return records.sheet(platform, self.own_institution(platform)).response(request.GET)

    @extend_schema(
        summary="Upload holdings and costs, as a table or KBART",
        tags=["Insights"],
        parameters=[PLATFORM, CUSTOMER],
        request=inline_serializer("HoldingsUpload", _UPLOAD),
        responses=OpenApiTypes.OBJECT,
    )
    def post(self, request: Request) -> Response:
        platform = self.platform()
        institution = self.own_institution(platform)
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            raise exceptions.ValidationError(dict(form.errors))
        read = form.save(platform, institution)
        return Response({"stored": len(read.holdings), "left_out": read.skipped})


class CostsView(AnalysisView):
    @describes_sheet("Cost per use. For the institution's own users", CUSTOMER, YEAR)
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.platform()
        return asked.costs(platform, self.own_institution(platform), request.GET).sheet().response(request.GET)


class RenewalsView(AnalysisView):
    most = OpenApiParameter("most", int, default=renewal.LITTLE_USE, description="The most uses that are little use.")

    @describes_sheet("Figures for a renewal", CUSTOMER, YEAR, table(renewal.PARTS), most)
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.platform()
        institution = self.institution(platform)
        own = self.is_own(institution)
        result = asked.renewal(platform, institution, request.GET, own)
        return asked.renewal_sheet(result, request.GET, own).response(request.GET)


class SurveyView(AnalysisView):
    @describes_sheet(
        "The usage figures of the ACRL and IPEDS surveys",
        CUSTOMER,
        OpenApiParameter("year", int, description="The year in which the fiscal year ends."),
        OpenApiParameter("first_month", int, default=7, description="The month in which it begins."),
        OpenApiParameter("open_access", bool, default=True, description="Whether open access e-serials count."),
        OpenApiParameter("release", str, enum=list(surveys.RELEASES), default=surveys.RELEASES[0]),
    )
    def get(self, request: Request) -> HttpResponseBase:
        platform = self.platform()
        return asked.survey(platform, self.institution(platform), request.GET).sheet().response(request.GET)


urlpatterns = [
    path("costs/", CostsView.as_view(), name="costs"),
    path("renewals/", RenewalsView.as_view(), name="renewals"),
    path("surveys/", SurveyView.as_view(), name="surveys"),
    path("holdings/", HoldingsView.as_view(), name="holdings"),
]
