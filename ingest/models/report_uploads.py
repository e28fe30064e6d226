"""Files of COUNTER reports on their way in, and what became of each."""

from django.conf import settings
from django.db import models

from ingest.models.uploads import ChunkedFile
from reports.models import Job, Platform
from reports.models.imports import ImportedReport


class ReportUpload(models.Model):
    """Files and archives that were handed over together, on a page or to a command."""

    class State(models.TextChoices):
        CHECKING = "checking", "Being checked"
        PREVIEWED = "previewed", "Not imported yet"
        IMPORTING = "importing", "Being imported"
        DONE = "done", "Done"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="report_uploads")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    names = models.TextField()
    customer_id = models.TextField(blank=True, help_text="Blank: each header's.")
    syndicated = models.TextField(blank=True, help_text="The other platform that the reports are of.")
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    notes = models.JSONField(default=list, blank=True, help_text="Sentences about the whole of it.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.names

    @property
    def is_busy(self) -> bool:
        return bool(self.job and self.job.state in (Job.State.WAITING, Job.State.RUNNING))


class SentFile(ChunkedFile):
    """A file or an archive as a browser sent it. It is kept until its reports are imported or given up."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="sent_report_files")
    upload = models.ForeignKey(ReportUpload, models.CASCADE, null=True, blank=True, related_name="sent")


class FileOutcome(models.Model):
    """What became of one file of an upload, or in a preview what would."""

    class State(models.TextChoices):
        REFUSED = "refused", "Refused"
        NO_MONTH = "no_month", "No month to import"
        READY = "ready", "Ready"
        IMPORTED = "imported", "Imported"
        UNCHANGED = "unchanged", "Imported before"
        WITHDRAWN = "withdrawn", "Withdrawn"

    upload = models.ForeignKey(ReportUpload, models.CASCADE, related_name="outcomes")
    number = models.PositiveIntegerField(help_text="Its place among the upload's files, once they are unpacked.")
    name = models.TextField()
    state = models.CharField(max_length=10, choices=State)
    contents = models.JSONField(default=list, help_text="A line for each of its reports.")
    findings = models.JSONField(default=list, help_text="Its warnings, or why it was refused.")
    has_findings = models.BooleanField(default=False)
    reports = models.ManyToManyField(ImportedReport, blank=True, related_name="file_outcomes")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["upload", "number"], name="one_file_outcome")]

    def __str__(self) -> str:
        return self.name
