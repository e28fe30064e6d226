"""What counting needs to know of each day, and what it found there."""

from typing import Self

from django.conf import settings
from django.db import models

from ingest.models.logs import Log
from reports.models import Month, Platform, Title
from reports.models.fields import StoredFileField


class DayQuerySet(models.QuerySet["Day"]):
    def stale(self) -> Self:
        return self.filter(counted__lt=models.F("revision"))


class Day(models.Model):
    """The unit of counting. Whatever could change its figures raises `revision`, and a count catches up with it."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="days")
    date = models.DateField()
    revision = models.PositiveIntegerField(default=0)
    counted = models.PositiveIntegerField(default=0)
    counts_file = StoredFileField(blank=True)
    findings_file = StoredFileField(blank=True)
    lines = models.BigIntegerField(default=0, help_text="Without repeats.")
    requests = models.BigIntegerField(default=0, help_text="Lines that counted as a request.")
    holds_usage = models.BooleanField(default=False, help_text="Some of its lines name what the catalog lacks.")
    needs_diagnosis = models.BooleanField(default=False, help_text="Its logs' warnings are older than its count.")

    objects = DayQuerySet.as_manager()

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["platform", "date"], name="one_day")]

    def __str__(self) -> str:
        return str(self.date)


class DayIndex(models.Model):
    """What a day's lines name, so that a change to the set-up counts only the days that it concerns.

    `ingest.counting.day_index` has the format. A day without one, or with one of another revision, may name anything.
    """

    day = models.OneToOneField(Day, models.CASCADE, primary_key=True, related_name="index")
    revision = models.PositiveIntegerField()
    customers = models.BinaryField()
    ip_addresses = models.BinaryField()
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.day)


class Tally(models.Model):
    """How many of a log's lines on a day had one of the `ingest.counting.reasons`. Unreadable lines have no day."""

    log = models.ForeignKey(Log, models.CASCADE, related_name="tallies")
    day = models.DateField(null=True, db_index=True)
    reason = models.CharField(max_length=24)
    lines = models.BigIntegerField()
    samples = models.JSONField(default=list, help_text="The first few, each with member, line, text and detail.")

    def __str__(self) -> str:
        return f"{self.lines} {self.reason}"


class Finding(models.Model):
    """Something in a month's lines that a publisher may want to see or mend. Only the commonest of a kind are kept."""

    class Kind(models.TextChoices):
        UNKNOWN_ITEM = "unknown_item"
        UNKNOWN_TITLE = "unknown_title"
        UNKNOWN_DATABASE = "unknown_database"
        UNKNOWN_CUSTOMER = "unknown_customer"
        NETWORK = "network", "Network without an institution"
        UNMATCHED_URL = "unmatched_url", "URL shape that no rule matches"
        ROBOT = "robot", "Robot pattern"
        BULK_TOOL = "bulk_tool"
        AI_AGENT = "ai_agent", "AI agent"
        AI_CRAWLER = "ai_crawler", "AI crawler"
        # What an outside AI service used. The name is its source's.
        SERVICE_RESPONSES = "service_responses", "AI_Responses_Generated"
        SERVICE_CHUNKS = "service_chunks", "Total_AI_Investigations"
        SERVICE_FULL_CHUNKS = "service_full_chunks", "Total_AI_Requests"
        SERVICE_ITEMS = "service_items", "Unique_AI_Investigations"
        SERVICE_FULL_ITEMS = "service_full_items", "Unique_AI_Requests"
        SERVICE_LINES = "service_lines", "Counted lines"

    month = models.ForeignKey(Month, models.CASCADE, related_name="findings", db_index=False)
    kind = models.CharField(max_length=20, choices=Kind)
    name = models.TextField()
    title = models.ForeignKey(Title, models.CASCADE, null=True, related_name="+", help_text="For the kinds about AI.")
    lines = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["month", "kind"], name="findings_of_kind")]

    def __str__(self) -> str:
        return self.name


class Override(models.Model):
    """A publisher's decision that some usage is not genuine, or is permitted mining."""

    class Scope(models.TextChoices):
        READER = "reader"
        ADDRESS = "address"
        ITEM = "item"

    class Action(models.TextChoices):
        EXCLUDE = "exclude"
        TDM = "tdm", "Count as TDM"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="overrides")
    scope = models.CharField(max_length=10, choices=Scope)
    value = models.TextField(help_text="A reader or address as counting names it, or an item's id.")
    first_day = models.DateField()
    last_day = models.DateField()
    action = models.CharField(max_length=10, choices=Action)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.get_action_display()}: {self.scope} {self.value}"
