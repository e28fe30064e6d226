"""The SUSHI page: what an institution gives its harvester."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.models import Credential, Institution
from reports.sushi import links
from reports.usage.access import PageRequest, Scope


def holds_keys(scope: Scope) -> bool:
    """A consortium's manager reads its members with the consortium's key, and never sees theirs.

    That key is kept from a librarian at the consortium, who may not read the members.
    """
    return (scope.is_own and not scope.hides_members) or scope.is_publisher


def _institution(scope: Scope, *, keys: bool = False) -> Institution:
    if scope.institution is None or (keys and not holds_keys(scope)):
        raise Http404
    return scope.institution


def sushi(request: PageRequest, scope: Scope) -> HttpResponse:
    institution = _institution(scope)
    context = {
        "url": links.base_url(scope.platform),
        "r5_url": links.base_url(scope.platform, "5"),
        "holds_keys": holds_keys(scope),
        "credentials": Credential.objects.filter(institution=institution).active().order_by("id")
        if holds_keys(scope)
        else [],
    }
    return render(request, "portal/sushi.html", context)


@require_POST
def replace_key(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    """A library may replace a key that has leaked. Only the publisher issues one, so that revoking holds."""
    get_object_or_404(Credential.objects.filter(institution=_institution(scope, keys=True)).active(), pk=pk).replace()
    messages.success(request, "The old key no longer works. Enter the new one in your harvester.")
    return redirect(scope.url("sushi-page"))
