"""Providers' own host names. Staff approve each, since whoever controls a name can read what is typed under it."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port, validate_host
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

from reports.core.errors import UserError, shown
from reports.models import Platform, Provider, User
from reports.models.hosts import HostName

MOST_A_PROVIDER = 20
_DOMAIN = re.compile(r"(?=.{1,253}$)([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z][a-z0-9-]{0,61}[a-z0-9]")


def domain_name(text: str) -> str:
    """In lower case and ASCII, as a browser sends it."""
    try:
        name = text.strip().rstrip(".").lower().encode("idna").decode()
    except UnicodeError:
        name = ""
    if not _DOMAIN.fullmatch(name):
        raise UserError(f"{shown(text)} is no domain name. Write it as in example.org, with no port or path.")
    return name


@transaction.atomic
def claim(provider: Provider, text: str, user: User | None, portal: bool = False) -> HostName:
    """It is in use at once if staff or a command ask for it."""
    name = domain_name(re.sub(r"(?i)^https?://|/$", "", text.strip()))
    _check_free(name, provider)
    if provider.host_names.exclude(name=name).count() >= MOST_A_PROVIDER:
        raise UserError(f"A provider has at most {MOST_A_PROVIDER} host names.")
    host, _ = provider.host_names.update_or_create(name=name, defaults={"is_portal": portal})
    if host.approved or user is None or user.is_staff:
        approve(host)
    return host


@transaction.atomic
def approve(host: HostName) -> None:
    _check_free(host.name, host.provider)
    if host.is_portal:  # The earlier one goes on answering, for the links that were sent.
        host.provider.host_names.filter(approved=True).exclude(pk=host.pk).update(is_portal=False)
    host.approved = True
    host.save()


def _check_free(name: str, provider: Provider) -> None:
    if name == urlsplit(settings.PUBLIC_URL).hostname or validate_host(name, settings.ALLOWED_HOSTS):
        raise UserError(f"{name} is the installation’s own host name.")
    if HostName.objects.filter(name=name, approved=True).exclude(provider=provider).exists():
        raise UserError(f"{name} belongs to another provider.")


def origin(provider: Provider | int | None) -> str:
    """Where links to a provider's portal start. All host names share the installation's scheme and port."""
    portals = HostName.objects.filter(approved=True, is_portal=True)
    host = portals.filter(provider=provider).first() if provider else None
    if host is None:
        return settings.PUBLIC_URL
    own = urlsplit(settings.PUBLIC_URL)
    return f"{own.scheme}://{host.name}{f':{own.port}' if own.port else ''}"


class ProviderHosts(MiddlewareMixin):
    """Allows approved host names beside ALLOWED_HOSTS, and sets `request.host_provider` to a provider's id or None."""

    def process_request(self, request: Any) -> None:
        request.host_provider = None
        try:
            request.get_host()
        except DisallowedHost:
            host = request.META.get("HTTP_HOST", "")
            if found := HostName.objects.filter(name=split_domain_port(host)[0], approved=True).first():
                request.host_provider, request.get_host = found.provider_id, lambda: host

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], _: Any, arguments: dict[str, Any]
    ) -> HttpResponse | None:
        """Neither the admin nor another provider's pages appear under a provider's name."""
        owner, platform = getattr(request, "host_provider", None), arguments.get("platform")
        if owner and request.path_info.startswith("/admin/"):
            return redirect(origin(None) + request.get_full_path())
        others = Platform.objects.exclude(provider=owner)
        if owner and isinstance(platform, int) and (other := others.filter(pk=platform).first()):
            return redirect(origin(other.provider_id) + request.get_full_path())
        return None
