"""Rules that hold for every page."""

from collections.abc import Callable
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.deprecation import MiddlewareMixin

from reports.accounts import sessions
from reports.core.web import rate_limits

MOST_PUBLIC_PER_MINUTE = 120
# Anyone may open these, and each makes the server work.
_PUBLIC = ("/platforms/", "/usage-factors/", "/api/v1/schema", "/accounts/sso/")
_WITHOUT_SECOND_FACTOR = (
    "account_logout", "account_reauthenticate", "account_reset_password_from_key", "mfa_activate_totp",
    "sso-start", "sso-acs", "sso-finish", "brand-stylesheet", "brand-logo",
)  # fmt: skip


class Guards(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        sessions.end_if_stale(request)
        return _too_many(request) or _second_factor_missing(request)


def _too_many(request: HttpRequest) -> HttpResponse | None:
    if not request.path_info.startswith(_PUBLIC) or request.user.is_authenticated:
        return None
    if (
        rate_limits.count("public", rate_limits.network_of(request.META.get("REMOTE_ADDR", "")))
        <= MOST_PUBLIC_PER_MINUTE
    ):
        return None
    response = render(request, "429.html", status=429)
    response["Retry-After"] = rate_limits.seconds_to_wait()
    return response


def _second_factor_missing(request: HttpRequest) -> HttpResponse | None:
    if not (settings.REQUIRE_TWO_FACTOR and request.user.is_authenticated and request.resolver_match):
        return None
    if request.resolver_match.view_name in _WITHOUT_SECOND_FACTOR or is_mfa_enabled(request.user):
        return None
    messages.info(request, "This site needs two-factor sign-in. Set it up to go on.")
    return redirect("mfa_activate_totp")
