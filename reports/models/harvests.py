from django.db import models

from reports.models.institutions import Institution
from reports.models.platforms import Platform


class Harvest(models.Model):
    """One call to the COUNTER API, as the provider's publishers see it. It holds no secret and no IP address."""

    # Rows are written after the answer, so they must not depend on what was deleted meanwhile.
    institution = models.ForeignKey(
        Institution,
        models.CASCADE,
        db_constraint=False,
        db_index=False,
        related_name="harvests",
        help_text="Who asked.",
    )
    platform = models.ForeignKey(Platform, models.CASCADE, null=True, db_constraint=False, related_name="harvests")
    time = models.DateTimeField()
    release = models.CharField(max_length=3)
    resource = models.CharField(max_length=16, help_text="A Report_ID, or the name of a list.")
    usage_of = models.CharField(max_length=300, blank=True, help_text="A member or The World, if it asked for theirs.")
    first_month = models.DateField(null=True)
    last_month = models.DateField(null=True)
    status = models.PositiveSmallIntegerField("HTTP status")
    exceptions = models.JSONField(default=list, help_text="Each with its Code, Message and perhaps Data.")
    user_agent = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-time", "-id"]
        indexes = [models.Index(fields=["institution", "-time"], name="harvests_of_customer")]

    def __str__(self) -> str:
        return f"{self.resource} for {self.institution}"
