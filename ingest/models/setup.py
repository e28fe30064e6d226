from django.conf import settings
from django.db import models

from ingest.models.review import Change
from reports.models import Institution, Job, Platform, Provider
from reports.models.fields import StoredFileField


class SetupRevision(models.Model):
    """Counts a provider's loads. A load is planned without a lock, and is written only if no other came between."""

    provider = models.OneToOneField(Provider, models.CASCADE, related_name="setup_revision")
    number = models.PositiveIntegerField(default=0)
    latest_days = models.JSONField(
        default=dict, help_text="The days from which the latest change to institutions, and to each catalog, holds."
    )

    def __str__(self) -> str:
        return f"Revision {self.number} of {self.provider}"


class Handover(models.Model):
    """What a merged institution passed on, kept so that it can go back if the merge is undone."""

    institution = models.OneToOneField(Institution, models.CASCADE, related_name="handover")
    successor = models.ForeignKey(Institution, models.CASCADE, related_name="+")
    moved = models.JSONField(default=dict, help_text="Primary keys, by the name of their relation to an institution.")
    added_roles = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.institution} to {self.successor}"


class SetupUpload(models.Model):
    """Set-up files that came through a page or the API, to be previewed and then loaded together."""

    class State(models.TextChoices):
        CHECKING = "checking", "Being checked"
        PREVIEWED = "previewed", "Not loaded yet"
        LOADING = "loading", "Being loaded"
        LOADED = "loaded"

    # Files that make a platform have none yet. Only staff may send them without a provider.
    provider = models.ForeignKey(Provider, models.CASCADE, null=True, blank=True, related_name="setup_uploads")
    platform = models.ForeignKey(Platform, models.CASCADE, null=True, blank=True, related_name="setup_uploads")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    via = models.CharField(max_length=8, choices=Change.Via, default=Change.Via.PAGE)
    names = models.TextField()
    kind = models.CharField(max_length=20, blank=True, help_text="Blank: tell it from each file.")
    effective = models.DateField(null=True, blank=True)
    date_order = models.CharField(max_length=3, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    summary = models.JSONField(default=dict, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.names


class SetupUploadFile(models.Model):
    """Kept only until it is loaded or given up, because a table of institutions may hold credentials."""

    upload = models.ForeignKey(SetupUpload, models.CASCADE, related_name="files")
    name = models.TextField()
    file = StoredFileField(help_text="Its name in the storage.")
    size = models.BigIntegerField()

    def __str__(self) -> str:
        return self.name


class ColumnMapping(models.Model):
    """Which of our columns the headings of a publisher's own table are. It serves each table that has them all."""

    provider = models.ForeignKey(Provider, models.CASCADE, related_name="column_mappings")
    kind = models.CharField(max_length=20)
    name = models.TextField(help_text="The file for which it was made.")
    columns = models.JSONField(help_text="Pairs of a heading and our column, which is blank if it is not read.")
    data_type = models.CharField(max_length=30, blank=True, help_text="Of every row, if no column has it.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return ", ".join(f"{heading} as {column}" for heading, column in self.columns if column)
