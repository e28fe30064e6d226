"""Harvests that this installation makes of other services. `reports.models.harvests` has those that others make."""

import datetime as dt

from django.conf import settings
from django.db import models

from reports.core.periods import months_between, spans_of_months
from reports.models import Job, Platform
from reports.models.fields import EncryptedField, ListField, choices
from reports.models.imports import ImportedReport, OtherPlatform


class Service(models.Model):
    """A COUNTER API, and what to tell it."""

    url = models.TextField("base URL", blank=True)
    release = models.CharField(max_length=3, choices=choices(("5.1", "5")), default="5.1")
    platform_value = models.CharField(max_length=200, blank=True)
    customer_id = models.CharField(max_length=200, blank=True)
    api_key = EncryptedField("API key", blank=True)
    requestor_id = EncryptedField(blank=True)

    class Meta:
        abstract = True


class HarvestRun(Service):
    """Without a customer id it is for every institution, and The World. It forgets its secrets when it ends."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="harvest_runs")
    other_platform = models.ForeignKey(
        OtherPlatform, models.CASCADE, null=True, blank=True, related_name="harvest_runs"
    )
    first_month = models.DateField()
    last_month = models.DateField()
    again = models.BooleanField(default=False, help_text="It also fetches what is imported already.")
    by_operator = models.BooleanField(default=False, help_text="A command named the URL, so its host is trusted.")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    started_at = models.DateTimeField(auto_now_add=True)
    ended_at = models.DateTimeField(null=True, blank=True)
    is_planned = models.BooleanField(default=False)
    had = models.PositiveIntegerField(default=0, help_text="The months of reports that it had no need to fetch.")
    learned = models.JSONField(default=dict, help_text="What it has found out about the service.")
    paused_until = models.DateTimeField(null=True, blank=True)
    problem = models.TextField(blank=True, help_text="Why it ended before its work was done.")
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Harvest of {self.months}"

    @property
    def months(self) -> str:
        return spans_of_months(months_between(self.first_month, self.last_month))

    @property
    def is_running(self) -> bool:
        return bool(self.job and self.job.state in (Job.State.WAITING, Job.State.RUNNING))


class HarvestPart(models.Model):
    """One report of one customer, for some consecutive months."""

    class State(models.TextChoices):
        WAITING = "waiting"
        IMPORTED = "imported"
        UNAVAILABLE = "unavailable", "Not available"
        NOT_OFFERED = "not_offered", "Not offered"
        NO_CREDENTIAL = "no_credential", "No credential"
        FAILED = "failed"

    harvest = models.ForeignKey(HarvestRun, models.CASCADE, related_name="parts")
    position = models.PositiveIntegerField(help_text="Parts are asked for in this order.")
    customer_id = models.CharField(max_length=200)
    report_id = models.CharField(max_length=2)
    ai = models.BooleanField(default=False, help_text="AI usage comes only when it is asked for.")
    first_month = models.DateField()
    last_month = models.DateField()
    state = models.CharField(max_length=13, choices=State, default=State.WAITING)
    credential = models.PositiveSmallIntegerField(default=0, help_text="How many of the customer's were refused.")
    left_out = ListField(help_text="The attributes that it no longer asks for.")
    waits = models.PositiveSmallIntegerField(default=0, help_text="How often the service has put it off.")
    faults = models.PositiveSmallIntegerField(default=0)
    next_try = models.DateTimeField(null=True, blank=True)
    message = models.TextField(blank=True)
    imported = models.ForeignKey(ImportedReport, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["position", "first_month", "id"]
        indexes = [models.Index(fields=["harvest", "state", "position"], name="next_harvest_part")]

    def __str__(self) -> str:
        return f"{self.label}, {spans_of_months(self.months)}"

    @property
    def label(self) -> str:
        return f"{self.report_id} of AI usage" if self.ai else self.report_id

    @property
    def months(self) -> list[dt.date]:
        return months_between(self.first_month, self.last_month)


class Schedule(Service):
    """When another platform's reports are due. With a URL they are harvested, and without one uploaded."""

    other_platform = models.OneToOneField(OtherPlatform, models.CASCADE, related_name="schedule")
    first_month = models.DateField()
    last_month = models.DateField(null=True, blank=True)
    due_days = models.PositiveSmallIntegerField(default=28)
    told = models.JSONField(default=list, help_text="The late months and the failure that publishers were told of.")

    def __str__(self) -> str:
        return f"Schedule of {self.other_platform}"


class Switch(models.Model):
    """What the page that guides a switch cannot tell from the data."""

    platform = models.OneToOneField(Platform, models.CASCADE, related_name="switch")
    month = models.DateField(null=True, blank=True, help_text="The first whose figures libraries get from our count.")
    told_counter_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Switch of {self.platform}"
