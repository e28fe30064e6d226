"""Issuing, replacing and revoking an institution's COUNTER API credentials."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from reports.core import change_log
from reports.models import Credential, Institution, PartnerKey, Platform
from reports.usage.access import PageRequest


class CredentialForm(forms.Form):
    api_key = forms.CharField(label="API key", max_length=200, required=False)
    requestor_id = forms.CharField(max_length=200, required=False)


@require_POST
def issue(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    institution = get_object_or_404(platform.provider.institutions, pk=pk)
    form = CredentialForm(request.POST)
    if not form.is_valid():
        messages.error(request, "An API key or requestor id has at most 200 printable characters.")
        return redirect("institution", platform.pk, pk)
    of_partners = PartnerKey.objects.active().filter(partner__platform__provider=platform.provider)
    if of_partners.holding(form.cleaned_data["api_key"]).exists():
        messages.error(request, "A partner has this key, and would read the institution's usage.")
        return redirect("institution", platform.pk, pk)
    Credential.objects.issue(institution, **form.cleaned_data)
    return _done(request, institution, "Issued a credential", "The credential is ready to use.")


@require_POST
def replace(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    credential = _credential(platform, pk)
    if not credential.revoked_at:  # Else this is a second click.
        credential.replace()
    message = "The credential is replaced. The old one no longer works, so tell the library."
    return _done(request, credential.institution, "Replaced a credential", message)


@require_POST
def revoke(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    credential = _credential(platform, pk)
    credential.revoke()
    return _done(request, credential.institution, "Revoked a credential", "The credential no longer works.")


def _credential(platform: Platform, pk: int) -> Credential:
    return get_object_or_404(Credential, pk=pk, institution__provider=platform.provider)


def _done(request: PageRequest, institution: Institution, action: str, message: str) -> HttpResponse:
    change_log.record(institution, action)
    messages.success(request, message)
    return redirect("institution", request.platform.pk, institution.pk)
