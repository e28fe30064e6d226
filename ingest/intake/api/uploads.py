"""Takes logs from scripts, and tells what became of them."""

import re
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import generics, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ingest import readers
from ingest.counting.reasons import COUNTED
from ingest.intake import uploads
from ingest.intake.api.base import SOURCE, SourceView
from ingest.models import Log, Tally
from ingest.models.uploads import SourceToken
from reports.api.base import PLATFORM
from reports.core.errors import UserError

BINARY = {"type": "string", "format": "binary"}
FORMAT = OpenApiParameter("log_format", description="By default the source's, or else it is detected.")


class UploadSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField()
    platform = serializers.CharField(source="platform.key")
    source = serializers.CharField(source="source.name")  # type: ignore[assignment]
    warnings = serializers.SerializerMethodField(help_text="Sentences. An ordinary log has none.")
    counted = serializers.SerializerMethodField()
    dropped = serializers.SerializerMethodField(help_text="Lines by reason.")

    class Meta:
        model = Log
        fields = (
            "id", "url", "platform", "source", "name", "size", "sha256", "uploaded_at", "state", "error", "warnings",
            "first_day", "last_day", "lines", "counted", "dropped",
        )  # fmt: skip

    def get_url(self, log: Log) -> str:
        return self.context["request"].build_absolute_uri(reverse("api:upload", args=[log.pk]))

    def get_warnings(self, log: Log) -> list[str]:
        return [warning.text for warning in log.warnings.all()]

    def get_counted(self, log: Log) -> int:
        return sum(tally.lines for tally in log.tallies.all() if tally.reason == COUNTED)

    def get_dropped(self, log: Log) -> dict[str, int]:
        dropped: dict[str, int] = {}
        for tally in log.tallies.all():
            if tally.reason != COUNTED:
                dropped[tally.reason] = dropped.get(tally.reason, 0) + tally.lines
        return dropped


class UploadFilter(filters.FilterSet):
    platform = filters.CharFilter("platform__key")
    source = filters.CharFilter("source__name")

    class Meta:
        model = Log
        fields = ("state", "name", "sha256")


class UploadView(SourceView):
    queryset = Log.objects.none()
    serializer_class = UploadSerializer
    source_scopes: Any = (SourceToken.Scope.UPLOADS,)

    def get_queryset(self) -> QuerySet[Log]:
        token = self.source_token
        logs = token.source.logs.all() if token else Log.objects.filter(platform__in=self.user.managed_platforms())
        tallies = Prefetch("tallies", Tally.objects.defer("samples"))
        return logs.select_related("platform", "source").prefetch_related(tallies, "warnings")

    def store(self, stream: Any, size: int, name: str) -> Response:
        log_format = self.request.query_params.get("log_format", "")
        if log_format:
            readers.check_format(log_format)
        uploads.check_size(name, size)  # Before the source is made, so that a refusal changes nothing.
        user = None if self.source_token else self.user
        data = self.get_serializer(uploads.receive(self.source(), stream, size, name, user, log_format)).data
        return Response(data, status=201, headers={"Location": data["url"]})


@extend_schema_view(get=extend_schema(summary="List logs"))
class Uploads(UploadView, generics.ListAPIView):
    """Lists logs, the newest first."""

    filterset_class = UploadFilter
    parser_classes = (parsers.MultiPartParser,)

    @extend_schema(
        summary="Upload a log",
        description="The file is the body, or the one file of a multipart form. It is stored before the answer.",
        parameters=[PLATFORM, SOURCE, FORMAT, OpenApiParameter("name", description="The name of a raw body's file.")],
        request={
            "multipart/form-data": {"type": "object", "properties": {"file": BINARY}},
            "application/octet-stream": BINARY,
        },
        responses={201: UploadSerializer},
    )
    def post(self, request: Request) -> Response:
        if not request.content_type.lower().startswith("multipart/form-data"):
            name = request.query_params.get("name") or "upload"
            return self.store(request.stream, uploads.body_size(request), name)
        sent = [file for field in request.FILES for file in request.FILES.getlist(field)]
        if len(sent) != 1:
            raise UserError(f"The form has {len(sent)} files. Send one in each request: curl -F file=@access.log")
        return self.store(sent[0], sent[0].size or 0, sent[0].name or "upload")


class NamedUpload(UploadView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """An upload's own URL, without its last slash, looks like a name."""
        if request.method == "GET" and re.fullmatch("[0-9]{1,18}", kwargs["name"]):
            return UploadState.as_view()(request, pk=int(kwargs["name"]))
        return super().dispatch(request, *args, **kwargs)

    @extend_schema(
        summary="Upload a log under a name",
        description="This is what `curl -T FILE` sends to `/api/v1/uploads/`.",
        parameters=[PLATFORM, SOURCE, FORMAT],
        request={"application/octet-stream": BINARY},
        responses={201: UploadSerializer},
    )
    def put(self, request: Request, name: str) -> Response:
        return self.store(request.stream, uploads.body_size(request), name)


@extend_schema(summary="See what became of a log")
class UploadState(UploadView, generics.RetrieveAPIView):
    source_scopes = SourceToken.Scope.values
