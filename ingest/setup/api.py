"""Takes set-up files from a script, such as a customer database's nightly export."""

import time
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.urls import path, reverse
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_field
from rest_framework import exceptions, generics, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ingest.intake.uploads import TooLarge, body_size, check_size, on_disk
from ingest.models.review import Change
from ingest.models.setup import SetupUpload
from ingest.months import moves, waiting
from ingest.setup import uploads
from ingest.setup.importers import kinds
from reports.api.base import ApiView
from reports.core import jobs, storage
from reports.core.errors import UserError
from reports.core.tables.dates import ORDERS
from reports.models import Job
from reports.models.jobs import Worker

# Below the minute after which proxies commonly give up.
PATIENCE_SECONDS = 50
_BINARY = {"type": "string", "format": "binary"}
_MOVE = ("platform", "month", "customer_id", "name", "metric_type", "access_method", "before", "after", "shifted")
State = SetupUpload.State


class SetupOptions(serializers.Serializer):
    platform = serializers.CharField(required=False, help_text="Its id. Needed only if you have several.")
    preview = serializers.BooleanField(default=False, help_text="Say what would change, and load nothing.")
    effective = serializers.DateField(
        required=False, help_text="The day from which new access types, ranges and memberships hold."
    )
    kind = serializers.ChoiceField(kinds.KINDS, default="", help_text="For the files whose names do not tell.")
    date_order = serializers.ChoiceField(ORDERS, default="", help_text="How to read a date such as 01/02/2025.")
    name = serializers.CharField(default="upload", help_text="The name of a raw body's file.")


class SetupFileSerializer(serializers.Serializer):
    name = serializers.CharField()
    kind = serializers.CharField()
    records = serializers.IntegerField()
    refused = serializers.IntegerField()
    skipped = serializers.DictField(child=serializers.IntegerField(), help_text="Records by reason.")


class SetupEntriesSerializer(serializers.Serializer):
    kind = serializers.CharField()
    new = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    samples = serializers.ListField(child=serializers.CharField(), help_text="Some of the changes.")


class SetupMoveSerializer(serializers.Serializer):
    platform = serializers.CharField()
    month = serializers.CharField()
    customer_id = serializers.CharField()
    name = serializers.CharField()
    metric_type = serializers.CharField()
    access_method = serializers.CharField()
    before = serializers.IntegerField(allow_null=True)
    after = serializers.IntegerField(allow_null=True)
    shifted = serializers.IntegerField(allow_null=True, help_text="How much goes to another item or attribute.")


class SetupSummarySerializer(serializers.Serializer):
    files = SetupFileSerializer(many=True, default=list)
    entries = SetupEntriesSerializer(many=True, default=list)
    changes_something = serializers.BooleanField(default=False)
    warnings = serializers.ListField(child=serializers.CharField(), default=list)
    notes = serializers.ListField(child=serializers.CharField(), default=list)


class SetupSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    url = serializers.SerializerMethodField()
    page = serializers.SerializerMethodField(help_text="The same in a browser, where columns can be mapped.")
    state = serializers.SerializerMethodField(help_text="working, previewed, loaded, refused or failed.")
    problems = serializers.SerializerMethodField(help_text="Why it was refused or failed.")
    summary = SetupSummarySerializer()
    published_figures = serializers.SerializerMethodField(help_text="In a preview, those that would change.")
    waits_for_review = serializers.SerializerMethodField(help_text="Whether libraries keep the old figures for now.")

    def get_url(self, upload: SetupUpload) -> str:
        return self.context["request"].build_absolute_uri(reverse("api:setup-state", args=[upload.pk]))

    def get_page(self, upload: SetupUpload) -> str:
        return self.context["request"].build_absolute_uri(uploads.page_url(upload))

    def get_state(self, upload: SetupUpload) -> str:
        if uploads.is_busy(upload):
            return "working"
        if upload.state in (State.CHECKING, State.LOADING):
            return "failed"
        return "refused" if upload.summary.get("refused") else upload.state

    def get_problems(self, upload: SetupUpload) -> list[str]:
        if self.get_state(upload) != "failed":
            return list(upload.summary.get("errors", ()))
        refused = upload.job and upload.job.result == Job.REFUSED
        return [upload.job.error if upload.job and refused else "The server failed. Its administrator can see why."]

    @extend_schema_field(SetupMoveSerializer(many=True))
    def get_published_figures(self, upload: SetupUpload) -> list[dict[str, object]]:
        rows = moves.rows(map(moves.Move.stored, upload.summary.get("moves") or ()))
        return [{name: None if cell == "" else cell for name, cell in zip(_MOVE, row, strict=True)} for row in rows]

    def get_waits_for_review(self, upload: SetupUpload) -> bool:
        return bool(upload.state == State.LOADED and upload.platform and waiting.changes(upload.platform).exists())


class SetupView(ApiView):
    queryset = SetupUpload.objects.none()
    serializer_class = SetupSerializer

    def get_queryset(self) -> QuerySet[SetupUpload]:
        found = SetupUpload.objects.select_related("job", "platform")
        return found if self.user.is_staff else found.filter(provider__in=self.user.managed_providers())


class Setup(SetupView):
    parser_classes = (parsers.MultiPartParser,)

    @extend_schema(
        summary="Load set-up files",
        description="Takes the files that `counterweb load` takes, all or nothing: those of a multipart form, "
        "or one as the body. The parameters may also be fields of the form.",
        parameters=[SetupOptions],
        request={
            "multipart/form-data": {"type": "object", "properties": {"files": {"type": "array", "items": _BINARY}}},
            "application/octet-stream": _BINARY,
        },
        responses={
            200: SetupSerializer,
            202: OpenApiResponse(SetupSerializer, "It is still being worked on. Ask its `url` again."),
            400: OpenApiResponse(SetupSerializer, "Nothing was loaded, and `detail` says why."),
        },
    )
    def post(self, request: Request) -> Response:
        if not self.user.is_staff and not self.user.managed_providers().exists():
            raise exceptions.PermissionDenied("Only a publisher may change the set-up.")
        is_form = request.content_type.lower().startswith("multipart/form-data")
        options = self._options(is_form)
        with storage.scratch() as folder:
            if is_form:
                sent = [file for field in request.FILES for file in request.FILES.getlist(field)]
                upload = self._receive(sent, options)
            else:
                _check(options["name"], size := body_size(request))
                with on_disk(request.stream, size, folder).open("rb") as body:
                    upload = self._receive([UploadedFile(body, options["name"], size=size)], options)
        assert upload.job
        _wait_for(upload.job)
        data = self.get_serializer(self.get_queryset().get(pk=upload.pk)).data
        status = {"working": 202, "refused": 400, "failed": 500}.get(data["state"], 200)
        if status >= 400:
            data = {"detail": " ".join(["Nothing was loaded.", *data["problems"]]), **data}
        return Response(data, status=status, headers={"Location": data["url"]})

    def _options(self, is_form: bool) -> dict[str, Any]:
        """Strictly, because a misspelt `preview` must not load."""
        given: dict[str, str] = {}
        known = SetupOptions().fields
        for source in (self.request.query_params, *([self.request.POST] if is_form else [])):
            for name, values in source.lists():
                if name not in known and name != "csrfmiddlewaretoken":
                    raise exceptions.ValidationError({name[:100]: [f"It is none of {', '.join(known)}, nor a file."]})
                if any(given.setdefault(name, value) != value for value in values):
                    raise exceptions.ValidationError({name: ["It is given twice, with different values."]})
        if given.get("preview") == "":
            given["preview"] = "true"
        options = SetupOptions(data={name: value for name, value in given.items() if value})
        options.is_valid(raise_exception=True)
        return dict(options.validated_data)

    def _receive(self, sent: list[UploadedFile], options: dict[str, Any]) -> SetupUpload:
        if not sent:
            raise UserError("The request has no files. Send them as a form: curl -F files=@institutions.csv")
        for each in sent:
            _check(each.name or "A file", each.size or 0)
        upload = SetupUpload(user=self.user, via=Change.Via.API, effective=options.get("effective"))
        upload.kind, upload.date_order = options["kind"], options["date_order"]
        providers = self.user.managed_providers()
        describes_platform = any(kinds.is_platform_file(each.name or "") for each in sent)
        if describes_platform and "platform" not in options and (self.user.is_staff or providers.count() == 1):
            upload.provider = None if self.user.is_staff else providers.get()
        else:
            upload.platform = self.managed_platform(options.get("platform"))
            upload.provider = upload.platform.provider
        uploads.receive(upload, sent, State.CHECKING if options["preview"] else State.LOADING)
        return upload


@extend_schema(summary="See what became of set-up files")
class SetupState(SetupView, generics.RetrieveAPIView):
    pass


def _check(name: str, size: int) -> None:
    check_size(name, size)
    if size > kinds.LARGEST_FILE:
        raise TooLarge(f"{name} is larger than {kinds.LARGEST_FILE >> 30} GiB. Split it.")


def _wait_for(job: Job) -> None:
    """An installation may have no worker."""
    if not Worker.objects.alive().filter(queue=job.queue).exists():
        jobs.run_job(job.pk)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while Job.objects.filter(pk=job.pk).unfinished().exists() and time.monotonic() < deadline:
        time.sleep(0.2)


urlpatterns = [
    path("setup/", Setup.as_view(), name="setup"),
    path("setup/<id:pk>/", SetupState.as_view(), name="setup-state"),
]
