"""Spikes, and explanations of numbers. These name readers, so they are deleted when their month is closed."""

from django.conf import settings
from django.db import models

from ingest.models.days import Day, Override
from reports.models import Institution, Job, Platform
from reports.models.fields import StoredFileField


class ScannedDay(models.Model):
    day = models.OneToOneField(Day, models.CASCADE, related_name="scan")
    revision = models.PositiveIntegerField(help_text="The count of the day that was scanned.")

    def __str__(self) -> str:
        return f"Scan of {self.day}"


class Activity(models.Model):
    """A busy day of a reader, an IP address or an item. Quiet days are not kept."""

    day = models.ForeignKey(Day, models.CASCADE, related_name="activities")
    scope = models.CharField(max_length=10, choices=Override.Scope)
    value = models.TextField()
    requests = models.PositiveIntegerField()
    evidence = models.JSONField(null=True, help_text="Only of a day that is a spike unless it is usual.")

    class Meta:
        verbose_name_plural = "activities"

    def __str__(self) -> str:
        return f"Activity {self.pk}"


class Spike(models.Model):
    """Consecutive days of one month on which a reader, an IP address or an item was far above its own norm."""

    class State(models.TextChoices):
        OPEN = "open", "To review"
        GENUINE = "genuine"
        EXCLUDED = "exclude", "Excluded"
        TDM = "tdm", "Counted as TDM"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="spikes")
    scope = models.CharField(max_length=10, choices=Override.Scope)
    value = models.TextField()
    first_day = models.DateField()
    last_day = models.DateField()
    requests = models.PositiveIntegerField()
    norm = models.PositiveIntegerField(help_text="Its requests on a usual day, or 0 if they are few.")
    evidence = models.JSONField(help_text="Of its busiest day.")

    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(null=True, blank=True)
    override = models.OneToOneField(Override, models.SET_NULL, null=True, blank=True, related_name="spike")
    # What the publisher is thinking of, the job that works out its effect, and that effect.
    proposal = models.CharField(max_length=10, choices=Override.Action, blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    effect = models.JSONField(null=True, blank=True)
    effect_basis = models.BigIntegerField(default=0, help_text="The sum of its days' revisions at that time.")

    class Meta:
        ordering = ["-first_day", "-requests", "id"]

    def __str__(self) -> str:
        return f"{self.get_scope_display()} spike of {self.first_day}"


class Explanation(models.Model):
    """The account of one number of a report, for the person who asked."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="explanations")
    institution = models.ForeignKey(Institution, models.CASCADE, null=True, blank=True, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="explanations")
    for_publisher = models.BooleanField(help_text="Only a publisher's has lines.")
    parameters = models.JSONField()
    description = models.JSONField()
    first_month = models.DateField()
    last_month = models.DateField()
    created_at = models.DateTimeField(auto_now_add=True)

    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    account = models.JSONField(null=True, blank=True)
    file = StoredFileField(blank=True, help_text="Its lines, as Parquet.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Explanation {self.pk}"
