"""Single sign-on."""

from typing import Self

from django.conf import settings
from django.db import models

from reports.models.fields import EncryptedField, ListField
from reports.models.institutions import Institution
from reports.models.platforms import Provider
from reports.models.portal import new_secret


class IdentityProviderQuerySet(models.QuerySet["IdentityProvider"]):
    def approved(self) -> Self:
        return self.filter(approved=True).select_related("provider", "institution")

    def under_host(self, request: object) -> Self:
        owner = getattr(request, "host_provider", None)
        return self.filter(provider=owner) if owner else self

    def vouching_for(self, email: str) -> list["IdentityProvider"]:
        likely = self.approved().filter(domains__contains=email.rpartition("@")[2].lower())
        return [each for each in likely if each.vouches_for(email)]


class IdentityProvider(models.Model):
    """Where an institution's people sign in, or without an institution the provider's own."""

    class Protocol(models.TextChoices):
        OIDC = "oidc", "OpenID Connect"
        SAML = "saml", "SAML"

    provider = models.ForeignKey(Provider, models.CASCADE, related_name="identity_providers")
    institution = models.ForeignKey(
        Institution, models.CASCADE, null=True, blank=True, related_name="identity_providers"
    )
    # Its URLs hold this. With a number there, a stranger could list a provider's customers.
    key = models.CharField(max_length=32, unique=True, default=new_secret, editable=False)
    protocol = models.CharField(max_length=4, choices=Protocol)
    domains = ListField(verbose_name="e-mail domains")
    approved = models.BooleanField(default=False, help_text="By staff. Until then nobody signs in through it.")
    # OpenID Connect's issuer, or SAML's entityID. Blank until the set-up is finished.
    issuer = models.CharField(max_length=1024, blank=True)

    client_id = models.CharField(max_length=300, blank=True)
    client_secret = EncryptedField(blank=True)
    trusts_email = models.BooleanField(default=False, help_text="It sends no email_verified claim.")

    metadata_url = models.CharField(max_length=1000, blank=True)
    metadata = models.JSONField(default=dict, blank=True, help_text="Its URLs and certificates, for python3-saml.")
    # Ours, to which it encrypts its assertions.
    certificate = models.TextField(blank=True)
    private_key = EncryptedField(blank=True)

    objects = IdentityProviderQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.institution or self.provider)

    def vouches_for(self, email: str) -> bool:
        """A subdomain may have another owner, so it counts only if it is listed."""
        return email.rpartition("@")[2].lower() in self.domains


class Identity(models.Model):
    """That an account's owner lets an identity provider sign them in."""

    identity_provider = models.ForeignKey(IdentityProvider, models.CASCADE, related_name="identities")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="identities")
    # Its lasting id for the person. Blank after a move to another issuer, until their next sign-in.
    subject = models.CharField(max_length=1024, blank=True)

    class Meta:
        verbose_name_plural = "identities"
        constraints = [models.UniqueConstraint(fields=["identity_provider", "user"], name="one_identity_a_provider")]

    def __str__(self) -> str:
        return f"{self.user} at {self.identity_provider}"
