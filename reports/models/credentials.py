import secrets
from typing import Any

from django.db import models, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from reports.models.fields import EncryptedField
from reports.models.institutions import Institution

SECRETS = ("api_key", "requestor_id")


def digest(secret: str) -> str:
    """Finds a secret in an index. It is keyed, so a copy of the database cannot be used to try guesses."""
    return salted_hmac("counterweb.credential", secret, algorithm="sha256").hexdigest() if secret else ""


class DigestField(models.CharField):
    """`x_digest` follows the field `x` whenever the row is written whole, by `bulk_create` too."""

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        value = digest(getattr(model_instance, self.attname.removesuffix("_digest")))
        setattr(model_instance, self.attname, value)
        return value


class CredentialQuerySet(models.QuerySet["Credential"]):
    def active(self) -> "CredentialQuerySet":
        return self.filter(revoked_at=None)

    def holding(self, *, api_key: str = "", requestor_id: str = "") -> "CredentialQuerySet":
        """Those that have either of these secrets."""
        wanted = Q(pk__in=[])
        if api_key:
            wanted |= Q(api_key_digest=digest(api_key))
        if requestor_id:
            wanted |= Q(requestor_id_digest=digest(requestor_id))
        return self.filter(wanted)

    def issue(self, institution: Institution, *, api_key: str = "", requestor_id: str = "") -> "Credential":
        """Keep what a library already has. Without either, generate an API key."""
        api_key, requestor_id = api_key.strip(), requestor_id.strip()
        if not api_key and not requestor_id:
            api_key = new_secret()
        return self.create(institution=institution, api_key=api_key, requestor_id=requestor_id)


class Credential(models.Model):
    """Lets a harvester read an institution's usage over the COUNTER API."""

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="credentials")
    # Encrypted, not hashed, because librarians look them up again.
    api_key = EncryptedField("API key", blank=True)
    requestor_id = EncryptedField(blank=True)
    api_key_digest = DigestField(max_length=64, blank=True, editable=False, db_index=True)
    requestor_id_digest = DigestField(max_length=64, blank=True, editable=False, db_index=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = CredentialQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Credential {self.pk} of {self.institution}"

    def save(self, **options: Any) -> None:
        if fields := options.get("update_fields"):
            options["update_fields"] = [*fields, *(f"{name}_digest" for name in SECRETS if name in fields)]
        super().save(**options)

    def unmet(self, *, api_key: str, requestor_id: str) -> list[str]:
        """The names of its secrets that these do not match. A secret that it does not have may be anything."""
        given = {"api_key": api_key, "requestor_id": requestor_id}
        return [
            name
            for name in SECRETS
            if getattr(self, name) and not constant_time_compare(getattr(self, name), given[name])
        ]

    def revoke(self) -> None:
        if not self.revoked_at:
            self.revoked_at = timezone.now()
            self.save(update_fields=["revoked_at"])

    def replace(self) -> "Credential":
        """Revoke it, and issue one with a new API key, or a new requestor id if that is its only secret."""
        with transaction.atomic():
            self.revoke()
            if self.api_key:
                return Credential.objects.issue(self.institution, api_key=new_secret(), requestor_id=self.requestor_id)
            return Credential.objects.issue(self.institution, requestor_id=new_secret())


def new_secret() -> str:
    return secrets.token_hex(20)
