"""A library's holdings, costs, renewals and surveys under /api/v1/."""

from django.db import transaction
from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.analysis import TAGS, AnalysisView, analysis_endpoint, describes_sheet
from reports.api.base import CUSTOMER, PLATFORM
from reports.api.serializers import Names
from reports.formats.sheets import SheetQuery
from reports.library.cost_history import CostHistory
from reports.library.costs import CostPerUse
from reports.library.holdings import records
from reports.library.holdings.changes import Changes
from reports.library.holdings.forms import UploadForm, upload_warnings
from reports.library.renewal import Renewal
from reports.library.surveys import Survey
from reports.usage.parameters import Query

_UPLOAD: dict[str, serializers.Field] = {
    "file": serializers.FileField(),
    "year": serializers.IntegerField(required=False),
    **{name: serializers.CharField(required=False) for name in ("package", "cost", "currency")},
    "preview": serializers.BooleanField(required=False, help_text="Store nothing, and say what would happen."),
}
_STORED: dict[str, serializers.Field] = {
    "stored": serializers.IntegerField(),
    "left_out": Names(),
    "preview": serializers.BooleanField(required=False),
    "replaced": Names(required=False),
    "warnings": Names(required=False),
}


class _Preview(Query):
    preview = serializers.BooleanField(default=False)


class HoldingsView(AnalysisView):
    parser_classes = (parsers.MultiPartParser,)

    @describes_sheet(
        "Holdings and costs. For the institution's own users",
        [CUSTOMER, SheetQuery],
        records.COLUMNS,
        records.FISCAL_COLUMNS,
    )
    def get(self, request: Request) -> HttpResponseBase:
        scope = self.scope()
        return records.sheet(scope.platform, scope.require_own()).response(SheetQuery.read(request.GET)["format"])

    @extend_schema(
        summary="Upload holdings and costs, as a table or KBART",
        tags=TAGS,
        parameters=[PLATFORM, CUSTOMER],
        request=inline_serializer("HoldingsUpload", _UPLOAD),
        responses=inline_serializer("HoldingsStored", _STORED),
    )
    def post(self, request: Request) -> Response:
        scope = self.scope()
        institution = scope.require_own()
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            raise exceptions.ValidationError(dict(form.errors))
        preview = _Preview.read(request.GET.dict() | request.POST.dict())["preview"]
        upload = form.read(scope.platform, institution)
        with transaction.atomic():
            changes = Changes(scope.platform, institution, upload.stated)
            if not preview:
                changes.save()
        warnings = upload_warnings(upload) + changes.warnings()
        notes = {"preview": preview, "replaced": [*map(str, changes.replaced())], "warnings": warnings}
        answer = {"stored": len(changes.new), "left_out": upload.skipped}
        return Response(answer | {name: value for name, value in notes.items() if value})


urlpatterns = [
    analysis_endpoint("costs", CostPerUse, "Cost per use. For the institution's own users", AnalysisView.scope),
    analysis_endpoint("cost-history", CostHistory, "Cost per use across years. For the same users", AnalysisView.scope),
    analysis_endpoint("renewals", Renewal, "Figures for a renewal", AnalysisView.institution_scope),
    analysis_endpoint("surveys", Survey, "The figures of the ACRL and IPEDS surveys", AnalysisView.institution_scope),
    path("holdings/", HoldingsView.as_view(), name="holdings"),
]
