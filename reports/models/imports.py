"""Usage that came as COUNTER reports: from the service before this one, or from other platforms."""

from typing import Any, Self

from django.conf import settings
from django.db import models

from reports.counter import vocabulary
from reports.models.catalog import Database, Item, Title
from reports.models.fields import CodeField, StoredFileField, SubdivisionField
from reports.models.institutions import Institution
from reports.models.months import Month
from reports.models.platforms import Platform
from reports.models.usage import Counts, link

# Counted usage's Data_Types have the same codes here, so that one query can add up both.
IMPORTED_DATA_TYPES = (*vocabulary.DATA_TYPES, "Database", "Repository_Item")


class OtherPlatform(models.Model):
    """It carries the platform's content too, and reports that use to the publisher."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="other_platforms")
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["platform", "name"], name="one_other_platform")]

    def __str__(self) -> str:
        return self.name

    @property
    def name_in_reports(self) -> str:
        return f"SYNDICATED:{self.name}"


class ImportedReport(models.Model):
    """One report in a stored file. Of two that hold the same usage, the one with the higher id counts."""

    class State(models.TextChoices):
        STORING = "storing", "Being stored"
        STORED = "stored", "Stored"
        WAITING = "waiting", "Waits for review"
        AVAILABLE = "available", "Imported"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="imports")
    other_platform = models.ForeignKey(OtherPlatform, models.PROTECT, null=True, blank=True, related_name="imports")
    state = models.CharField(max_length=10, choices=State, default=State.STORING)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    imported_at = models.DateTimeField(auto_now_add=True)

    name = models.TextField("file name")
    file = StoredFileField()
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.BigIntegerField(default=0)
    number = models.PositiveIntegerField(default=0, help_text="Its place among the file's reports, from 0.")
    part = models.TextField(blank=True, help_text="That place in words, such as: sheet TR_J1.")
    position_name = models.CharField(max_length=20, default="row")

    release = models.CharField(max_length=4)
    report_id = models.CharField("report", max_length=8)
    customer = models.TextField(blank=True, help_text="Its name, for lists.")
    created = models.DateTimeField(null=True, blank=True)
    service = models.TextField(blank=True, help_text="Who counted it: its Created_By.")
    first_month = models.DateField()
    last_month = models.DateField()
    row_count = models.BigIntegerField(default=0)
    filters = models.JSONField(default=dict, help_text="With Metric_Type. It holds only the usage that passes them.")
    columns = models.JSONField(default=list, help_text="Those that it has, and those that its filters fix.")
    blanks = models.JSONField(default=list, help_text="The attributes that some of its rows lack.")
    metrics = models.JSONField(default=list, help_text="Those of which it has any usage.")
    notes = models.JSONField(default=list, help_text="What was said when it was imported.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.name, self.part)))


class ImportedMonthQuerySet(models.QuerySet["ImportedMonth"]):
    def available(self) -> Self:
        return self.filter(report__state=ImportedReport.State.AVAILABLE)

    def of(self, platform: Platform | int, other_platform: OtherPlatform | int | None = None) -> Self:
        """Of the platform's own usage, or of another platform's."""
        return self.filter(report__platform=platform, report__other_platform=other_platform)


class ImportedMonth(models.Model):
    """What one report says of one customer's month. Without rows, it says that there was no usage."""

    report = models.ForeignKey(ImportedReport, models.CASCADE, related_name="months")
    audience = models.ForeignKey(
        Institution, models.PROTECT, null=True, related_name="imported_months", help_text="Null is The World."
    )
    start = models.DateField()
    month = models.ForeignKey(
        Month, models.PROTECT, null=True, related_name="imports", help_text="Null for another platform's usage."
    )
    member = models.TextField(blank=True, help_text="How the rows of a report by institution name this customer.")
    is_remainder = models.BooleanField(
        default=False, help_text="It is not the customer's total, but what its report by institution gave no member."
    )
    has_usage = models.BooleanField(default=False)
    partial_reason = models.TextField(blank=True, help_text="The report had the exception 3040.")

    objects = ImportedMonthQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["audience", "start"], name="imported_month_lookup")]

    def __str__(self) -> str:
        return f"{self.start:%Y-%m} of {self.report}"


def _match(model: type[models.Model]) -> Any:
    return models.ForeignKey(model, models.SET_NULL, null=True, blank=True, related_name="+")


class ReportedEntry(models.Model):
    """A database, title or item exactly as a report describes it, and what it is in the catalog.

    It is no part of the catalog, so logs and the Usage Factor never count it. Only its links ever change.
    """

    class Kind(models.TextChoices):
        DATABASE = "database"
        TITLE = "title"
        ITEM = "item"
        COMPONENT = "component"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="reported_entries", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    syndicated = models.BooleanField(default=False, help_text="Another platform named it, with ids of its own.")
    digest = models.CharField(max_length=32)
    name = models.TextField(blank=True)
    cells = models.JSONField(help_text="By the names of tabular columns, its parent's too.")
    search_ids = models.TextField(blank=True, help_text="Its and its parent's identifiers, each between two |.")
    search_authors = models.TextField(blank=True, help_text="Each between two |.")

    is_matched = models.BooleanField(default=False, help_text="Whether the catalog has it.")
    database = _match(Database)
    # An item that the catalog lacks can still have its title there.
    title = _match(Title)
    item = _match(Item)

    class Meta:
        verbose_name_plural = "reported entries"
        constraints = [models.UniqueConstraint(fields=["platform", "digest"], name="one_reported_entry")]

    def __str__(self) -> str:
        return self.name


class LastMatching(models.Model):
    """Tells whether the catalog or the reported entries have changed since they were matched."""

    platform = models.OneToOneField(Platform, models.CASCADE, related_name="+")
    state = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Last matching of {self.platform}"


class ImportedUsage(Counts):
    """One month's figures in a report's row. Read it through `reports.usage`, which knows what later reports replace.

    The attributes are named as in `Usage`, and are null where the report lacks them. Data_Types are those of the
    report's release. An Access_Type of Release 5 is stored as the nearest of Release 5.1.
    """

    imported_month = link(ImportedMonth)
    reported = link(ReportedEntry, null=True)
    reported_component = link(ReportedEntry, null=True)
    data_type = CodeField(IMPORTED_DATA_TYPES, null=True, help_text="In an Item Report, the parent's if it has one.")
    item_type = CodeField(IMPORTED_DATA_TYPES, null=True)
    yop = models.SmallIntegerField(null=True)
    access_type = CodeField(vocabulary.ACCESS_TYPES, null=True)
    section_type = CodeField(vocabulary.SECTION_TYPES, null=True)
    access_method = CodeField(vocabulary.ACCESS_METHODS, null=True)
    attributed = models.BooleanField(null=True)
    country = models.CharField(max_length=2, blank=True)
    subdivision = SubdivisionField(null=True)
    positions = models.TextField(help_text="Each metric's row in the file, in the order of METRICS, with commas.")

    class Meta:
        verbose_name_plural = "imported usage"
        indexes = [models.Index(fields=["imported_month", "reported"], name="imported_usage_lookup")]

    def __str__(self) -> str:
        return f"Imported row {self.pk}"
