"""Takes batches of events from a platform's own code, or from an outside AI service."""

from django.urls import reverse
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ingest.intake import event_batches
from ingest.intake.api.base import SOURCE, SourceView
from ingest.intake.uploads import body_size
from ingest.models.uploads import SourceToken
from ingest.readers import limits
from reports.api.base import PLATFORM
from reports.core import storage
from reports.core.errors import UserError

LONGEST_KEY = 255
KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="A name of your own for the batch. Sent again under the same name, it is not stored again.",
)
EXAMPLE = [{"time": "2025-01-15T10:00:00Z", "action": "request", "item": "10.5555/a1", "ip": "192.0.2.5"}]


class UnreadableEventSerializer(serializers.Serializer):
    line = serializers.IntegerField(help_text="In a JSON list, the event's place, from 1.")
    reason = serializers.CharField()
    detail = serializers.CharField()


class BatchSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    url = serializers.URLField(help_text="Says what became of the events, once they are counted.")
    events = serializers.IntegerField(help_text="How many could be read.")
    unreadable = serializers.IntegerField()
    problems = UnreadableEventSerializer(
        many=True, help_text=f"The first {event_batches.MOST_LISTED} of the unreadable."
    )


class Events(SourceView):
    source_scopes = (SourceToken.Scope.EVENTS, SourceToken.Scope.AI_RESPONSES)

    @extend_schema(
        summary="Send a batch of events",
        description=f"At most {limits.MOST_BATCH_EVENTS:,} events in {limits.size(limits.LARGEST_BATCH)}, "
        "which may be compressed. The batch is stored before the answer, and counted soon after.",
        parameters=[PLATFORM, SOURCE, KEY],
        request={
            "application/json": {"type": "array", "items": {"type": "object"}},
            "application/x-ndjson": {"type": "string"},
            "text/csv": {"type": "string"},
        },
        examples=[OpenApiExample("One request", EXAMPLE, request_only=True)],
        responses={201: BatchSerializer, 200: BatchSerializer},
    )
    def post(self, request: Request) -> Response:
        user = None if self.source_token else self.user
        if user:
            self.managed_platform()  # An outsider's batch is not even read. The source is made only for a good one.
        key = request.headers.get(KEY.name, "").strip()
        if len(key) > LONGEST_KEY or not key.isprintable():
            raise UserError(f"An {KEY.name} has at most {LONGEST_KEY} printable characters.")
        with storage.scratch() as folder:
            (folder / "batch").write_bytes(self.body())
            batch = event_batches.check(folder / "batch", folder)
            only_ai = self.source_token is not None and self.source_token.scope == SourceToken.Scope.AI_RESPONSES
            log, is_new = event_batches.store(self.source(), batch, key, user, only_ai=only_ai)
        url = request.build_absolute_uri(reverse("api:upload", args=[log.pk]))
        data = BatchSerializer({"id": log.pk, "url": url, **vars(batch)}).data
        return Response(data, status=201 if is_new else 200, headers={"Location": url})

    def body(self) -> bytes:
        size = body_size(self.request)
        event_batches.check_size(size)
        body = self.request.stream.read(size) if self.request.stream else b""
        if len(body) != size:
            raise UserError(f"The batch broke off after {len(body):,} of {size:,} bytes. Send it again.")
        return body
