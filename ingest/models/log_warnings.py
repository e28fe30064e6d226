"""Signs that a log was not read or counted as its publisher means it."""

from typing import Self

from django.conf import settings
from django.db import models

from ingest.models.logs import Log


class LogWarningQuerySet(models.QuerySet["LogWarning"]):
    def unaccepted(self) -> Self:
        return self.filter(accepted_at=None)


class LogWarning(models.Model):
    """Until it is mended or accepted, the months of its log do not publish themselves."""

    class Stage(models.TextChoices):
        """The work that found it, and that takes it away again when it no longer does."""

        READING = "reading"
        COUNT = "count"
        OVERLAP = "overlap"

    log = models.ForeignKey(Log, models.CASCADE, related_name="warnings")
    stage = models.CharField(max_length=10, choices=Stage)
    kind = models.CharField(max_length=40)
    text = models.TextField(help_text="What is implausible, the likely cause, and the remedy.")
    accepted_at = models.DateTimeField(null=True, blank=True)
    accepted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    objects = LogWarningQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class Symptom(models.Model):
    """Some of a log's lines on a day that would be implausible if the whole log were like them."""

    log = models.ForeignKey(Log, models.CASCADE, related_name="symptoms")
    day = models.DateField(db_index=True)
    kind = models.CharField(max_length=40)
    subject = models.TextField(blank=True, help_text="What the lines share, such as an IP address.")
    lines = models.BigIntegerField()
    witnesses = models.JSONField(default=list, help_text="Hashes of a few things in which the lines differ.")

    def __str__(self) -> str:
        return f"{self.kind} on {self.day}"
