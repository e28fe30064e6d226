import hashlib
import re
from typing import Any

from django import forms

from reports.accounts.sso import protocol
from reports.core.errors import UserError
from reports.core.web.hosts import domain_name
from reports.models import Institution
from reports.models.sso import IdentityProvider

MOST_DOMAINS = 30


class AddressForm(forms.Form):
    email = forms.EmailField(label="Your e-mail address at work", widget=forms.EmailInput({"autocomplete": "email"}))


class _DomainsField(forms.CharField):
    def __init__(self) -> None:
        hint = "Such as example.edu. It can vouch for no other address, so list each subdomain too."
        super().__init__(label="E-mail domains", max_length=4000, help_text=hint)

    def clean(self, value: Any) -> Any:
        parts = re.findall(r"[^\s,;|]+", super().clean(value))
        try:
            domains = sorted({domain_name(part.removeprefix("@")) for part in parts})
        except UserError as error:
            raise forms.ValidationError(str(error)) from error
        if not 0 < len(domains) <= MOST_DOMAINS:
            raise forms.ValidationError(f"Enter from 1 to {MOST_DOMAINS} domains.")
        return domains


class NewForm(forms.Form):
    """The first step. An identity provider's administrator needs our URLs before they can give us theirs."""

    institution = forms.ModelChoiceField(Institution.objects.none(), required=False, label="For the people of")
    protocol = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[
            ("saml", "SAML, as with Shibboleth or OpenAthens"),
            ("oidc", "OpenID Connect, as with Microsoft Entra, Okta or Keycloak"),
        ],
    )
    domains = _DomainsField()

    def __init__(self, data: Any, draft: IdentityProvider) -> None:
        super().__init__(data)
        self.draft = draft
        field: Any = self.fields["institution"]
        field.queryset, field.empty_label = draft.provider.institutions.all(), f"{draft.provider} itself"
        field.label_from_instance = lambda institution: f"{institution.name} ({institution.customer_id})"
        if draft.institution:
            del self.fields["institution"]

    def clean(self) -> None:
        for name, value in self.cleaned_data.items():
            setattr(self.draft, name, value)
        if not self.errors and self.draft.provider.identity_providers.filter(institution=self.draft.institution):
            raise forms.ValidationError(f"{self.draft} has an identity provider already.")

    def save(self) -> IdentityProvider:
        if self.draft.protocol == IdentityProvider.Protocol.SAML:
            protocol(self.draft).make_keys(self.draft)
        self.draft.save()
        return self.draft


def trust_digest(stored: IdentityProvider) -> str:
    """Of all that staff approve. A new client secret needs no approval, nor do new keys at an approved URL."""
    trusted = (stored.domains, stored.issuer, stored.client_id, stored.trusts_email)
    return hashlib.sha256(repr((trusted, stored.metadata_url or stored.metadata)).encode()).hexdigest()


class SettingsForm(forms.Form):
    """A valid one has changed `stored`, without saving it."""

    domains = _DomainsField()
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: Any, stored: IdentityProvider) -> None:
        shown = {name: getattr(stored, name) for name in ("issuer", "client_id", "trusts_email", "metadata_url")}
        super().__init__(data, initial={**shown, "domains": ", ".join(stored.domains), "seen": trust_digest(stored)})
        self.stored = stored

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["seen"] != self.initial["seen"]:  # So that staff approve only what they have read.
            raise forms.ValidationError("These settings changed after you opened the page. Open it again.")
        self.stored.domains = self.cleaned_data["domains"]
        self.apply(self.cleaned_data)

    def apply(self, given: dict[str, Any]) -> None:
        raise NotImplementedError


class OidcForm(SettingsForm):
    issuer = forms.CharField(
        label="Issuer URL", max_length=1000, help_text="Or its discovery URL, which ends in openid-configuration."
    )
    client_id = forms.CharField(max_length=300)
    client_secret = forms.CharField(
        max_length=1000,
        required=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="It is stored encrypted, and never shown. Leave it empty to keep the stored one.",
    )
    trusts_email = forms.BooleanField(
        label="Trust addresses that it does not mark as verified",
        required=False,
        help_text="Only if it sends no email_verified claim, and its users cannot choose their own address.",
    )

    def apply(self, given: dict[str, Any]) -> None:
        stored = self.stored
        try:
            issuer = protocol(stored).discover(given["issuer"])
        except UserError as error:
            return self.add_error("issuer", str(error))
        if not given["client_secret"] and issuer != stored.issuer:  # Else the stored one could be sent anywhere.
            return self.add_error("client_secret", "Enter the secret for this issuer.")
        stored.issuer, stored.client_id, stored.trusts_email = issuer, given["client_id"], given["trusts_email"]
        stored.client_secret = given["client_secret"] or stored.client_secret
        return None


class SamlForm(SettingsForm):
    metadata_url = forms.CharField(
        label="URL of its metadata",
        max_length=1000,
        required=False,
        help_text="It is fetched every day, so new certificates arrive by themselves.",
    )
    xml = forms.CharField(
        label="Or its metadata as XML",
        max_length=500_000,
        required=False,
        widget=forms.Textarea({"rows": 4, "class": "mono", "spellcheck": "false"}),
    )

    def apply(self, given: dict[str, Any]) -> None:
        stored, saml = self.stored, protocol(self.stored)
        try:
            if given["xml"]:
                stored.metadata_url, stored.metadata = "", saml.read_metadata(given["xml"].encode())
            elif given["metadata_url"]:
                stored.metadata_url, stored.metadata = given["metadata_url"], saml.fetch_metadata(given["metadata_url"])
            elif stored.metadata:
                stored.metadata_url = ""
            else:
                raise UserError("Give its metadata’s URL, or paste the metadata.")
            stored.issuer = stored.metadata["entityId"]
        except UserError as error:
            self.add_error("xml" if given["xml"] else "metadata_url", str(error))
