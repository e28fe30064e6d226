"""Editions of the Usage Factor."""

from django.conf import settings
from django.db import models

from reports.models.platforms import Platform


class ItemRequests(models.Model):
    """The sums behind a period's factors, kept because adding them up takes too long for a page."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField()
    months = models.PositiveSmallIntegerField()
    basis = models.CharField(max_length=64, help_text="A digest of the versions and items that were added up.")
    totals = models.JSONField(help_text="Pairs of an item and its requests.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "year", "months"], name="one_sum_a_period")]

    def __str__(self) -> str:
        return f"Requests of {self.months} months to {self.year}"


class Edition(models.Model):
    """A year's Usage Factors as they were when frozen. Later counts and catalogs leave it alone."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="editions")
    year = models.PositiveSmallIntegerField()
    public = models.BooleanField(default=False)
    frozen_at = models.DateTimeField(auto_now_add=True)
    frozen_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["-year"]
        constraints = [models.UniqueConstraint(fields=["platform", "year"], name="one_edition_a_year")]

    def __str__(self) -> str:
        return f"Usage Factors {self.year}"


class FrozenVariant(models.Model):
    edition = models.ForeignKey(Edition, models.CASCADE, related_name="variants")
    months = models.PositiveSmallIntegerField()
    articles_only = models.BooleanField()
    ranking = models.JSONField()
    items = models.JSONField(help_text="The rows of the item-level table.")

    class Meta:
        ordering = ["-months", "articles_only"]

    def __str__(self) -> str:
        return f"{self.edition}, {self.months} months"


class EditionReminder(models.Model):
    """Notes that a platform's publishers were reminded of a year's edition."""

    platform = models.ForeignKey(Platform, models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["platform", "year"], name="one_edition_reminder")]

    def __str__(self) -> str:
        return f"Reminder for {self.year}"
