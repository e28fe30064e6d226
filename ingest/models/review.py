"""Changes of set-up, and the restatements that wait for a publisher's review."""

from typing import Any

from django.conf import settings
from django.db import models

from reports.models import Month, Platform, Restatement, Version
from reports.models.fields import EncryptedField


class Change(models.Model):
    """One save, load or command that altered the set-up or had months counted again."""

    class Via(models.TextChoices):
        PAGE = "page", "on a page"
        ADMIN = "admin", "in the admin"
        COMMAND = "command", "by a command"
        API = "api", "through the API"

    created_at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    via = models.CharField(max_length=8, choices=Via)
    what = models.TextField()
    details = models.JSONField(default=list)
    alters_set_up = models.BooleanField(default=False, help_text="False for a mere recount or decision.")
    can_be_undone = models.BooleanField(default=True, help_text="False if it made a platform, or its journal is gone.")
    reverted = models.BooleanField(default=False, help_text="It was rejected or undone, and its rows were put back.")
    undoes = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    newest_entries = models.JSONField(default=dict, help_text="The highest id in each catalog table before it.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.what

    @property
    def by(self) -> str:
        return f"by {self.user} {self.get_via_display()}" if self.user else self.get_via_display()


class ChangedRows(models.Model):
    """A piece of a change's journal. `ingest.changes.journal` has the format."""

    change = models.ForeignKey(Change, models.CASCADE, related_name="journal")
    table = models.CharField(max_length=100)
    entries = models.JSONField(default=list)
    secret_entries = EncryptedField(blank=True, help_text="In their place, as JSON, for a table that holds secrets.")

    def __str__(self) -> str:
        return f"Rows of {self.table}"


class RemovalQuerySet(models.QuerySet["Removal"]):
    def cover(self, model: type[models.Model]) -> models.Exists:
        """A filter for the rows of `model` that these name."""
        row = models.OuterRef("pk")
        return models.Exists(self.filter(table=model._meta.db_table, first_id__lte=row, last_id__gte=row))

    def leave_out(self, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
        return rows.exclude(self.cover(rows.model)) if self.filter(table=rows.model._meta.db_table).exists() else rows


class Removal(models.Model):
    """Rows that an undo deletes once it is approved. Counting leaves them out, and published usage still has them."""

    change = models.ForeignKey(Change, models.CASCADE, related_name="removals")
    table = models.CharField(max_length=100)
    first_id = models.BigIntegerField()
    last_id = models.BigIntegerField()

    objects = RemovalQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.table} {self.first_id} to {self.last_id}"


class PlatformChange(models.Model):
    """How a change stands on one of the platforms that it concerns."""

    class State(models.TextChoices):
        APPLIED = "applied"
        WAITING = "waiting", "Waits for review"
        APPROVED = "approved"
        REJECTED = "rejected"

    change = models.ForeignKey(Change, models.CASCADE, related_name="on_platforms")
    platform = models.ForeignKey(Platform, models.CASCADE, related_name="changes")
    state = models.CharField(max_length=8, choices=State, default=State.APPLIED)
    revisions = models.JSONField(default=dict, help_text="The sum of each month's day revisions before it.")
    reasons = models.JSONField(default=dict, help_text="The months that it had counted again, and the reasons it gave.")
    reads_logs = models.BooleanField(default=False, help_text="It had logs read again, which marks their months later.")
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(null=True, blank=True)
    decision_reason = models.TextField(blank=True)
    restatements = models.ManyToManyField(Restatement, blank=True, related_name="changes")

    class Meta:
        ordering = ["-change_id"]
        indexes = [models.Index(fields=["platform", "state"], name="changes_in_state")]

    def __str__(self) -> str:
        return f"{self.change} on {self.platform}"


class MonthReview(models.Model):
    """What a month's figures were counted from, and the new ones that wait for review."""

    class Doubt(models.TextChoices):
        UPGRADE = "upgrade", "This release of Counterweb reads or counts its logs differently"
        REJECTED = "rejected", "A fresh count still differs after a rejection"

    month = models.OneToOneField(Month, models.CASCADE, related_name="review")
    method = models.CharField(max_length=20, help_text="The versions of reading and counting behind its figures.")
    recounted_with = models.CharField(max_length=20, blank=True, help_text="The method of its last whole recount.")
    last_log = models.BigIntegerField(default=0, help_text="The id of the newest log when its figures were counted.")
    last_change = models.BigIntegerField(default=0, help_text="The id of the newest change in its figures.")
    doubt = models.CharField(max_length=8, choices=Doubt, blank=True, help_text="Why any restatement of it waits.")

    version = models.ForeignKey(Version, models.RESTRICT, null=True, blank=True, related_name="+")
    waiting_log = models.BigIntegerField(default=0, help_text="As `last_log`, for the version that waits.")
    effect = models.JSONField(null=True, blank=True, help_text="Of switching to the version that waits.")
    digest = models.CharField(max_length=40, blank=True, help_text="Of the differences that wait.")
    moved_after = models.BigIntegerField(default=0, help_text="The id of the newest change when they last moved.")
    shown = models.CharField(max_length=64, blank=True, help_text="The fingerprint that `review` last showed.")
    told = models.CharField(max_length=40, blank=True, help_text="The digest that publishers were last e-mailed of.")
    told_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Review of {self.month}"

    def stop_waiting(self) -> None:
        self.version = self.effect = self.told_at = None
        self.digest = self.shown = self.told = ""


class RestatementEffect(models.Model):
    """The figures before and after a restatement. Only publishers see them, since they name every institution."""

    restatement = models.OneToOneField(Restatement, models.CASCADE, related_name="effect")
    effect = models.JSONField()
    reviewed = models.BooleanField()
    alarming = models.BooleanField(help_text="Unreviewed, it moved a figure by over a fifth, and nobody has looked.")
    told = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Effect of {self.restatement}"
