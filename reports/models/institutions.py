import datetime as dt
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models

from reports.counter.countries import iso_code
from reports.models.fields import ListField
from reports.models.platforms import Platform, Provider


class Institution(models.Model):
    """A customer. One that has members is a consortium."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="institutions")
    customer_id = models.CharField(max_length=200)
    name = models.CharField(max_length=300)
    identifiers = ListField(help_text="Further names that events use, such as a Shibboleth entityID.")
    ror = models.CharField("ROR", max_length=9, blank=True)
    isni = models.CharField("ISNI", max_length=19, blank=True)
    country = models.CharField(max_length=2, blank=True)
    contacts = ListField(help_text="E-mail addresses.")
    ringgold = models.CharField("Ringgold id", max_length=12, blank=True, default="", db_default="")
    renewal_date = models.DateField(null=True, blank=True)
    account_owner = models.CharField(
        max_length=200, blank=True, default="", db_default="", help_text="The library never sees it."
    )
    ended_on = models.DateField(null=True, blank=True, help_text="The first day on which it gets no usage.")
    fiscal_first_month = models.PositiveSmallIntegerField(
        null=True, editable=False, help_text="The month in which its fiscal year begins. Its own users set it."
    )
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="merged")

    class Meta:
        ordering = ["name", "customer_id"]
        constraints = [models.UniqueConstraint(fields=["provider", "customer_id"], name="one_customer_id")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.country and not iso_code(self.country):
            raise ValidationError({"country": f"{self.country} is no country code of ISO 3166-1, such as GB."})
        self.country = iso_code(self.country)

    def members(self, on: dt.date | None = None) -> "models.QuerySet[Institution]":
        """Its members on a day, by default today, with the members of those."""
        memberships = Membership.objects.filter(consortium__provider_id=self.provider_id).on(on or dt.date.today())
        pairs = list(memberships.values_list("consortium_id", "member_id"))
        found = {self.pk}
        while more := {member for consortium, member in pairs if consortium in found} - found:
            found |= more
        return Institution.objects.filter(pk__in=found - {self.pk})


class DatedQuerySet(models.QuerySet):
    def on(self, day: dt.date) -> Self:
        return self.filter(valid_from__lte=day, valid_until__gt=day)


class Dated(models.Model):
    """Holds from `valid_from` up to, but not on, `valid_until`."""

    valid_from = models.DateField(default=dt.date.min)
    valid_until = models.DateField(default=dt.date.max)

    objects = DatedQuerySet.as_manager()

    class Meta:
        abstract = True


class AddressRange(Dated):
    institution = models.ForeignKey(Institution, models.CASCADE, related_name="ranges")
    text = models.CharField("range", max_length=100)
    # As 32 hexadecimal digits, with IPv4 mapped into IPv6.
    first = models.CharField(max_length=32, editable=False)
    last = models.CharField(max_length=32, editable=False)

    class Meta:
        ordering = ["first", "last", "valid_from"]

    def __str__(self) -> str:
        return self.text


class Membership(Dated):
    member = models.ForeignKey(Institution, models.CASCADE, related_name="memberships")
    consortium = models.ForeignKey(Institution, models.CASCADE, related_name="member_links")

    def __str__(self) -> str:
        return f"{self.member} in {self.consortium}"


class FrozenConsortia(models.Model):
    """While a change waits for review, a platform's reports are broken down by the memberships from before it."""

    platform = models.OneToOneField(Platform, models.CASCADE, related_name="+")
    links = models.JSONField(help_text="As `reports.usage.breakdown.consortium_links` gave them.")

    def __str__(self) -> str:
        return f"Consortia of {self.platform}"
