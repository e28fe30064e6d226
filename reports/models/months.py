import datetime as dt
from typing import Self

from django.db import models

from reports.models.fields import StoredFileField
from reports.models.institutions import Institution
from reports.models.platforms import Platform


class MonthQuerySet(models.QuerySet["Month"]):
    def published(self) -> Self:
        """The months that reach reports. Closed ones still do."""
        return self.exclude(state=Month.State.OPEN)

    def between(self, first: dt.date, last: dt.date) -> Self:
        """With their versions, as `Usage.objects.of` needs them."""
        return self.filter(start__range=(first, last)).select_related("version")


class Month(models.Model):
    class State(models.TextChoices):
        OPEN = "open"
        PUBLISHED = "published"
        CLOSED = "closed"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="months")
    start = models.DateField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    # The one pointer that switches readers from the old figures to the new. Null: nothing was counted.
    version = models.ForeignKey("Version", models.SET_NULL, null=True, editable=False, related_name="+")
    published_at = models.DateTimeField(null=True, blank=True)
    changed_at = models.DateTimeField(null=True, blank=True, help_text="When it was published or last restated.")
    unpublished_at = models.DateTimeField(null=True, blank=True, help_text="Set while it is taken back.")
    partial_reason = models.TextField(blank=True, help_text="Why some of its usage is lost for good.")
    holds = models.JSONField(default=list, editable=False, help_text="What keeps it from publishing itself.")
    pending_reasons = models.JSONField(default=list, editable=False, help_text="Why it is being counted again.")
    basis = models.BigIntegerField(default=0, editable=False, help_text="The sum of its days' counted revisions.")

    objects = MonthQuerySet.as_manager()

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint(fields=["platform", "start"], name="one_month")]

    def __str__(self) -> str:
        return f"{self.start:%Y-%m}"


class VersionQuerySet(models.QuerySet["Version"]):
    def unnamed(self) -> Self:
        """Those that no month, nor any other row but their own usage, has a key to."""
        found = self
        for link in self.model._meta.get_fields(include_hidden=True):
            if isinstance(link, models.ManyToOneRel) and link.on_delete is not models.DO_NOTHING:
                naming = link.field.model._base_manager.filter(**{link.field.name: models.OuterRef("pk")})
                found = found.exclude(models.Exists(naming))
        return found


class Version(models.Model):
    """One complete set of a month's usage rows. Its rows never change, and stay a while after it is replaced."""

    month = models.ForeignKey(Month, models.CASCADE, related_name="versions")
    file = StoredFileField(help_text="The same figures as Parquet, to tell what a later count changes.")
    rolled_up = models.JSONField(default=list, help_text="The institutions that have rows at title level.")
    touched_at = models.DateTimeField(auto_now=True, help_text="When it was last written to, or replaced.")

    objects = VersionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Version {self.pk} of {self.month}"


class Restatement(models.Model):
    """A change to what libraries get for a published month."""

    class Kind(models.TextChoices):
        RESTATED = "restated"
        UNPUBLISHED = "unpublished", "Taken back"
        REPUBLISHED = "republished", "Published again"
        PARTIAL = "partial", "Incomplete"
        COMPLETE = "complete"

    kind = models.CharField(max_length=12, choices=Kind, default=Kind.RESTATED, db_default=Kind.RESTATED)
    month = models.ForeignKey(Month, models.CASCADE, related_name="restatements")
    created_at = models.DateTimeField(auto_now_add=True)
    reason = models.TextField(help_text="Librarians and harvesters see this.")
    institutions = models.ManyToManyField(Institution, blank=True, related_name="restatements")
    world = models.BooleanField("changed The World", default=True)

    class Meta:
        ordering = ["-created_at", "-id"]

    def __str__(self) -> str:
        return f"{self.month}: {self.note}"

    @property
    def note(self) -> str:
        return self.reason if self.kind == self.Kind.RESTATED else f"{self.get_kind_display()}: {self.reason}"
