"""COUNTER reports as files."""

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports import formats
from reports.api.base import CUSTOMER, PARTNER, PLATFORM, ApiView
from reports.building import default_dates, parse_request
from reports.counter import columns as col
from reports.counter.explanations import TERMS
from reports.counter.releases import RELEASES
from reports.formats.responses import report_response
from reports.formats.sheets import FORMATS
from reports.usage.parameters import Query, one_of


class DefinitionSerializer(serializers.Serializer):
    id = serializers.CharField()
    release = serializers.CharField()
    name = serializers.CharField()
    description = serializers.CharField()


class ReportQuery(Query):
    """The parameters that are ours, not the COUNTER API's."""

    format = one_of(FORMATS)
    release = one_of(("5.1", "5"))
    preview = serializers.BooleanField(default=False, help_text="For publishers: include open months.")


class Reports(ApiView):
    filter_backends = ()  # type: ignore[assignment]

    @extend_schema(summary="List the reports of both releases", responses=DefinitionSerializer(many=True))
    def get(self, request: Request) -> Response:
        rows = [
            {"id": each.id, "release": number, "name": each.name, "description": each.description}
            for number, release in RELEASES.items()
            for each in release.reports.values()
        ]
        return self.get_paginated_response(self.paginate_queryset(rows))


class ReportDownload(ApiView):
    open_to_partners = True

    @extend_schema(
        summary="Download a report",
        description="Takes every filter and attribute of the COUNTER API. Exceptions are in the report's header.",
        parameters=[
            PLATFORM,
            CUSTOMER,
            PARTNER,
            ReportQuery,
            OpenApiParameter("begin_date", description="yyyy-mm. By default `end_date`."),
            OpenApiParameter("end_date", description="yyyy-mm. By default the newest published month."),
            OpenApiParameter("include_syndicated", bool, description=TERMS["Include_Syndicated"]),
            *(
                OpenApiParameter(name, description="Values separated by `|`.")
                for name in ("attributes_to_show", "metric_type", "data_type", "access_type", "access_method", "yop")
            ),
        ],
        responses={(200, kind.partition(";")[0]): OpenApiTypes.BINARY for kind in formats.CONTENT_TYPES.values()},
    )
    def get(self, request: Request, report_id: str) -> StreamingHttpResponse:
        scope, asked = self.scope(), ReportQuery.read(request.GET)
        platform, institution, provider = scope.platform, scope.institution, scope.reads_all
        release, preview = asked["release"], asked["preview"]
        if preview and not scope.is_publisher:
            raise exceptions.PermissionDenied("Only publishers may preview open months.")
        if not RELEASES[release].find(report_id):
            raise exceptions.NotFound(f"There is no such report. They are {', '.join(RELEASES[release].reports)}.")
        given = request.query_params.copy()
        for name in (*asked, "platform", "partner"):
            given.pop(name, None)
        for name, date in default_dates(platform, given.get("begin_date", ""), given.get("end_date", "")).items():
            given[name] = date
        wanted = parse_request(
            platform,
            report_id,
            given,
            release=release,
            institution=institution,
            partner=scope.partner,
            provider=provider,
            preview=preview,
        )
        if wanted.shows(*col.INSTITUTION) and scope.hides_members:
            raise exceptions.PermissionDenied("Only the consortium's managers may read its usage by member.")
        return report_response(wanted, asked["format"])
