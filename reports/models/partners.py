from typing import Any

from django.db import models

from reports.models.credentials import DigestField
from reports.models.fields import EncryptedField, ListField
from reports.models.platforms import Platform


class Partner(models.Model):
    """A publisher, society or editor whose content a platform carries. It reads The World's use of that alone."""

    platform = models.ForeignKey(Platform, models.PROTECT, related_name="partners")
    key = models.CharField("id", max_length=200)
    name = models.CharField(max_length=300)
    publishers = ListField(help_text="Names or publisher ids. Every title with one of them is the partner's.")
    titles = ListField(help_text="The ids of further titles.")
    items = ListField(help_text="The ids of items that have no title.")
    contacts = ListField(help_text="E-mail addresses.")
    api_key = EncryptedField("API key", blank=True)
    api_key_digest = DigestField(max_length=64, blank=True, editable=False, db_index=True)

    class Meta:
        ordering = ["name", "key"]
        constraints = [models.UniqueConstraint(fields=["platform", "key"], name="one_partner_id")]

    def __str__(self) -> str:
        return self.name

    def save(self, **options: Any) -> None:
        if "api_key" in (fields := options.get("update_fields") or ()):
            options["update_fields"] = [*fields, "api_key_digest"]
        super().save(**options)


class PartnerHarvest(models.Model):
    """When a partner's key was last used. It is no field of Partner, whose changes can be undone."""

    partner = models.OneToOneField(Partner, models.CASCADE, primary_key=True, related_name="last_harvest")
    time = models.DateTimeField()

    def __str__(self) -> str:
        return f"Last harvest of {self.partner}"
