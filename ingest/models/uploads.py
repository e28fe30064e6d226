"""Logs on their way in, and the tokens with which sources send them."""

import uuid

from django.conf import settings
from django.db import models

from ingest.models.logs import Log
from ingest.models.sources import Source
from reports.models import Job, Platform
from reports.models.fields import StoredFilesField
from reports.models.tokens import Token


class SourceToken(Token):
    """Lets one source send its lines and see what became of them. It reads no usage."""

    PREFIX = "cws_"

    class Scope(models.TextChoices):
        UPLOADS = "uploads", "Upload logs"
        EVENTS = "events", "Send events"
        AI_RESPONSES = "ai_responses", "Send AI responses only"

    source = models.ForeignKey(Source, models.CASCADE, related_name="tokens")
    scope = models.CharField(max_length=12, choices=Scope, default=Scope.UPLOADS)


class ChunkedFile(models.Model):
    """A file that a browser sends in chunks."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    name = models.TextField()
    size = models.BigIntegerField()
    fingerprint = models.CharField(max_length=100, help_text="Tells the same file from another of its name and size.")
    received = models.BigIntegerField(default=0)
    chunks = StoredFilesField(default=list, help_text="Their names in the storage, in order.")
    touched_at = models.DateTimeField(auto_now=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Upload(ChunkedFile):
    """It becomes a log once its chunks have all come."""

    source = models.ForeignKey(Source, models.CASCADE, related_name="uploads")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    log = models.ForeignKey(Log, models.CASCADE, null=True, blank=True, related_name="+")


class Reminder(models.Model):
    """Records that a platform's publishers were told about a month, so that they are told once."""

    class Kind(models.TextChoices):
        HELD = "held", "The month is held back"
        DEADLINE = "deadline", "The deadline is near"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="+")
    month = models.DateField()
    kind = models.CharField(max_length=10, choices=Kind)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "month", "kind"], name="one_month_reminder")]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}: {self.get_kind_display()}"
