import re

from django.conf import settings
from django.db import models

from ingest.models.sources import Source
from reports.models import Job, Platform
from reports.models.fields import StoredFileField


class Log(models.Model):
    """An uploaded file or batch of events, stored as it came. Everything else can be rebuilt from it."""

    class State(models.TextChoices):
        WAITING = "waiting"
        READ = "read", "Being counted"
        COUNTED = "counted"
        FAILED = "failed"
        WITHDRAWN = "withdrawn"
        DELETED = "deleted", "Deleted after its retention time"

    platform = models.ForeignKey(Platform, models.PROTECT, related_name="logs")
    source = models.ForeignKey(Source, models.PROTECT, related_name="logs")
    name = models.TextField()
    file = StoredFileField(help_text="Its name in the storage.")
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    requested_format = models.TextField(blank=True, help_text="Blank: detect it.")
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    error = models.TextField(blank=True)
    lines = models.BigIntegerField(default=0)
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)
    timezone = models.CharField(max_length=64, blank=True, help_text="The time zone in which it was read.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def named_in(self, message: str) -> str:
        return message if re.search(rf"(?<!\S){re.escape(self.name)}(?![\w-])", message) else f"{self.name}: {message}"

    def outcome(self) -> dict[str, int]:
        """Its lines by reason, `counted` among them. Once it is counted, they add up to `lines`."""
        return dict(self.tallies.values_list("reason").annotate(total=models.Sum("lines")).order_by("-total", "reason"))


class Reading(models.Model):
    """How some of a log's lines were read."""

    log = models.ForeignKey(Log, models.CASCADE, related_name="readings")
    fields = models.JSONField(help_text="Its format, and the fields that were found and ignored.")
    lines = models.JSONField(help_text="The first few, split into fields. Retention empties this.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Reading of {self.log}"


class Part(models.Model):
    """Consecutive lines of a log, parsed into a Parquet file of events."""

    log = models.ForeignKey(Log, models.CASCADE, related_name="parts")
    member = models.PositiveIntegerField(help_text="Which file of an archive, from 0.")
    member_name = models.TextField(blank=True)
    log_format = models.TextField()
    file = StoredFileField()
    pack = StoredFileField(blank=True, default="", help_text="A copy of it and other small parts, in one file.")
    format_version = models.PositiveSmallIntegerField()
    first_line = models.BigIntegerField()
    lines = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.log} from line {self.first_line}"


class PartDay(models.Model):
    """What a part has of one day. The times are UTC."""

    part = models.ForeignKey(Part, models.CASCADE, related_name="days")
    day = models.DateField(db_index=True)
    lines = models.BigIntegerField()
    first_time = models.DateTimeField()
    last_time = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.part}, {self.day}"
