"""The SUSHI page: what an institution or a partner gives its harvester."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.sushi import links
from reports.usage.access import PageRequest, Scope


def sees_keys(scope: Scope) -> bool:
    """A consortium's manager reads its members with the consortium's key, and never sees theirs.

    That key is kept from a librarian at the consortium, who may not read the members.
    """
    if scope.user and scope.partner:
        return scope.is_publisher or scope.user.own_partners().filter(pk=scope.partner.pk).exists()
    if not (scope.user and scope.institution and scope.is_own):
        return scope.is_publisher
    return scope.user.reads_members(scope.institution, as_analyst=False)


def _keys(scope: Scope) -> QuerySet[Any]:
    keys = scope.partner.keys if scope.partner else scope.require_institution().credentials
    return keys.active().order_by("id") if sees_keys(scope) else keys.none()


def sushi(request: PageRequest, scope: Scope) -> HttpResponse:
    context = {
        "url": links.base_url(scope.platform),
        "r5_url": links.base_url(scope.platform, "5"),
        "sees_keys": sees_keys(scope),
        "credentials": _keys(scope),
    }
    return render(request, "portal/sushi.html", context)


@require_POST
def replace_key(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    """Its holder may replace a key that has leaked. Only the publisher issues one, so that revoking holds."""
    get_object_or_404(_keys(scope), pk=pk).replace()
    messages.success(request, "The old key no longer works. Enter the new one in your harvester.")
    return redirect(scope.url("sushi-page"))
