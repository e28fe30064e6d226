from django.db import models

from reports.models import Platform


class Source(models.Model):
    """A server or system that sends logs."""

    class Schedule(models.TextChoices):
        DAILY = "daily", "Has lines every day"
        OCCASIONAL = "occasional", "Occasional"
        ENDED = "ended", "Ended"

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="sources")
    name = models.CharField(max_length=100)
    schedule = models.CharField(max_length=10, choices=Schedule, default=Schedule.DAILY)
    outside_ai = models.BooleanField(
        "outside AI service", default=False, help_text="Only its AI responses count, and its ids are its own."
    )
    log_format = models.TextField(blank=True, help_text="Blank: detect it for each file.")
    log_fields = models.JSONField(default=dict, blank=True, help_text="They come before the platform's.")
    accepted_warnings = models.JSONField(default=list, blank=True, help_text="Kinds that hold none of its logs back.")
    # Only staff may set it, since it lets the provider read what is in the server's files.
    watched_folder = models.TextField(
        blank=True,
        help_text="A folder on the server from which new logs are taken. It may end in a pattern: /var/log/access*",
    )
    watch_problem = models.TextField(blank=True, editable=False, help_text="Why the last look at the folder failed.")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["platform", "name"], name="one_source_name")]

    def __str__(self) -> str:
        return self.name

    def all_log_fields(self) -> dict[str, str]:
        return {**self.platform.log_fields, **self.log_fields}


class WatchedFile(models.Model):
    """A file in a source's folder, as it was when it was last taken."""

    source = models.ForeignKey(Source, models.CASCADE, related_name="watched_files")
    path = models.TextField()
    size = models.BigIntegerField()
    modified_ns = models.BigIntegerField()
    taken_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["source", "path"], name="one_watched_file")]

    def __str__(self) -> str:
        return self.path


class IdempotencyKey(models.Model):
    """The name that a sender gave to a batch of events, so that sending it again stores nothing."""

    source = models.ForeignKey(Source, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    log = models.OneToOneField("ingest.Log", models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["source", "key"], name="one_idempotency_key")]

    def __str__(self) -> str:
        return self.key
