from django.db import models

from reports.models.catalog import Title
from reports.models.institutions import Institution
from reports.models.platforms import Platform


class Holding(models.Model):
    """What a library has for a year: a package, a title within a package, or a title alone.

    Only the institution's own users may see these. Keep them out of the admin, the audit log and jobs' arguments.
    """

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="holdings")
    platform = models.ForeignKey(Platform, models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField(help_text="The calendar year in which its twelve months end.")
    # The same in all of a year's rows. It is kept here, so that a new fiscal year does not move a stored cost.
    first_month = models.PositiveSmallIntegerField(default=1, db_default=1)
    package = models.CharField(max_length=200, blank=True)
    title = models.ForeignKey(Title, models.CASCADE, null=True, blank=True, related_name="+")
    cost = models.DecimalField(max_digits=14, decimal_places=2, null=True, blank=True)
    currency = models.CharField(max_length=3, blank=True)

    class Meta:
        indexes = [models.Index(fields=["institution", "platform", "year"], name="holding_lookup")]

    def __str__(self) -> str:
        return f"Holding {self.pk}"
