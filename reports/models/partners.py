from django.db import models, transaction
from django.utils import timezone

from reports.models.credentials import DigestField, digest, new_secret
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

    class Meta:
        ordering = ["name", "key"]
        constraints = [models.UniqueConstraint(fields=["platform", "key"], name="one_partner_id")]

    def __str__(self) -> str:
        return self.name

    def issue_key(self, api_key: str = "") -> "PartnerKey":
        """It replaces the one before. Without `api_key`, one is generated."""
        with transaction.atomic():
            self.revoke_key()
            return self.keys.create(api_key=api_key or new_secret())

    def revoke_key(self) -> None:
        self.keys.active().update(revoked_at=timezone.now())


class PartnerKeyQuerySet(models.QuerySet["PartnerKey"]):
    def active(self) -> "PartnerKeyQuerySet":
        return self.filter(revoked_at=None)

    def holding(self, api_key: str) -> "PartnerKeyQuerySet":
        return self.filter(api_key_digest=digest(api_key)) if api_key else self.none()


class PartnerKey(models.Model):
    """A partner's key to the COUNTER API. A revoked one is kept, so that an old table cannot bring it back."""

    partner = models.ForeignKey(Partner, models.CASCADE, related_name="keys")
    api_key = EncryptedField("API key")
    api_key_digest = DigestField(max_length=64, editable=False, db_index=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = PartnerKeyQuerySet.as_manager()
    requestor_id = ""  # Unlike an institution's credential, it never has one.

    def __str__(self) -> str:
        return f"Key {self.pk} of {self.partner}"

    def replace(self) -> "PartnerKey":
        return self.partner.issue_key()
