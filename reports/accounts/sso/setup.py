"""The pages on which a publisher or a library sets up single sign-on, and staff approve it."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from reports.accounts import roles, telling
from reports.accounts.sessions import end_sessions
from reports.accounts.sso.forms import NewForm, OidcForm, SamlForm, trust_digest
from reports.core.web import hosts
from reports.core.web.paging import page_of
from reports.models import Institution, Platform
from reports.models.sso import IdentityProvider
from reports.usage.access import PageRequest, Scope


def identity_providers(request: PageRequest, platform: Platform) -> HttpResponse:
    form = NewForm(request.POST or None, IdentityProvider(provider=platform.provider))
    if form.is_valid():
        return redirect("identity-provider", platform.pk, form.save().pk)
    listed = platform.provider.identity_providers.select_related("institution")
    context = {"form": form, "page": page_of(request, listed.order_by("approved", "institution__name", "pk"))}
    return render(request, "account/sso/list.html", context)


@sensitive_post_parameters("client_secret")
def identity_provider(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    stored = get_object_or_404(platform.provider.identity_providers, pk=pk)
    return _settings_page(request, stored, "account/sso/publisher.html")


@require_POST
def remove(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    _remove(request, get_object_or_404(platform.provider.identity_providers, pk=pk))
    return redirect("identity-providers", platform.pk)


def _own_institution(scope: Scope) -> Institution:
    """At a consortium it would sign managers in too, so it is theirs to set up."""
    if scope.hides_members:
        raise Http404
    return scope.require_own()


@sensitive_post_parameters("client_secret")
def library_page(request: PageRequest, scope: Scope) -> HttpResponse:
    institution = _own_institution(scope)
    if stored := institution.identity_providers.first():
        if "protocol" in request.POST:  # A second click on the first step.
            return redirect(request.path)
        return _settings_page(request, stored, "account/sso/library.html")
    form = NewForm(request.POST or None, IdentityProvider(provider=institution.provider, institution=institution))
    if not form.is_valid():
        return render(request, "account/sso/library.html", {"form": form})
    form.save()
    return redirect(request.path)


@require_POST
def library_remove(request: PageRequest, scope: Scope) -> HttpResponse:
    for stored in _own_institution(scope).identity_providers.all():
        _remove(request, stored)
    return redirect(scope.url("library-sso"))


def _settings_page(request: PageRequest, stored: IdentityProvider, template: str) -> HttpResponse:
    is_saml = stored.protocol == IdentityProvider.Protocol.SAML
    form = (SamlForm if is_saml else OidcForm)(request.POST or None, copy.copy(stored))
    if form.is_valid():
        _save(request, stored, form.stored)
        return redirect(request.path)
    origins = dict.fromkeys([hosts.origin(stored.provider_id), hosts.origin(None)])
    urls = [origin + _path_to_register(stored) for origin in origins]
    return render(request, template, {"form": form, "stored": stored, "is_saml": is_saml, "urls": urls})


def _path_to_register(stored: IdentityProvider) -> str:
    is_saml = stored.protocol == IdentityProvider.Protocol.SAML
    return reverse("sso-metadata" if is_saml else "sso-finish", args=[stored.key])


@contextmanager
def telling_of_a_move(request: PageRequest) -> Iterator[None]:
    """For a change of host names. An identity provider refuses a sign-in under a name that it has not been given."""
    platform, provider = request.platform, request.platform.provider
    before = hosts.origin(provider)
    yield
    after, affected = hosts.origin(provider), provider.identity_providers.exclude(issuer="")
    if after == before or not affected:
        return
    for stored in affected:
        subject = f"Single sign-on for {stored} needs a new URL"
        text = (
            f"The usage reports of {provider} have moved to {after}. Single sign-on works there once your identity "
            f"provider’s administrator has registered {after}{_path_to_register(stored)} too."
        )
        if library := stored.institution:
            telling.tell(provider, roles.people_of(library), subject, text)
        else:
            telling.tell_publishers(platform, subject, text, "identity-provider", stored.pk)
    told = "Their people are told by e-mail." if settings.EMAIL_ENABLED else "Tell their people."
    count = f"{len(affected):,} identity provider{pluralize(len(affected))}"
    messages.warning(request, f"Single sign-on fails at {after} until its URL is registered with {count}. {told}")


@transaction.atomic
def _save(request: PageRequest, before: IdentityProvider, after: IdentityProvider) -> None:
    is_changed = trust_digest(after) != trust_digest(before)
    after.approved = request.user.is_staff or (before.approved and not is_changed)
    after.save()
    if (after.issuer, after.client_id) != (before.issuer, before.client_id):
        after.identities.update(subject="")  # The same id may mean another person there.
    if is_changed and not after.approved:
        telling.ask_staff(request.platform, f"single sign-on for {after}", "identity-provider", after.pk)
    if after.approved and after.institution and (is_changed or not before.approved):
        text = f"People of {after} with an address at {', '.join(after.domains)} can sign in through {after.issuer}."
        link, subject = roles.library_link(after.institution, "library-sso"), f"Single sign-on for {after} is on"
        telling.tell(after.provider, roles.people_of(after.institution), subject, text, link)
    messages.success(request, f"Single sign-on {'is on' if after.approved else 'waits for the approval of staff'}.")


@transaction.atomic
def _remove(request: PageRequest, stored: IdentityProvider) -> None:
    for identity in stored.identities.select_related("user"):
        end_sessions(identity.user, keep=request.session.session_key)
    stored.delete()
    messages.success(request, f"Single sign-on for {stored} is removed.")
