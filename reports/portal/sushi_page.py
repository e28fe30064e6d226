"""The SUSHI page: what an institution gives its harvester."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.models import Credential
from reports.sushi import links
from reports.usage.access import PageRequest, Scope


def sees_keys(scope: Scope) -> bool:
    """A consortium's manager reads its members with the consortium's key, and never sees theirs.

    That key is kept from a librarian at the consortium, who may not read the members.
    """
    if not (scope.user and scope.institution and scope.is_own):
        return scope.is_publisher
    return scope.user.reads_members(scope.institution, as_analyst=False)


def sushi(request: PageRequest, scope: Scope) -> HttpResponse:
    institution = scope.require_institution()
    context = {
        "url": links.base_url(scope.platform),
        "r5_url": links.base_url(scope.platform, "5"),
        "sees_keys": sees_keys(scope),
        "credentials": Credential.objects.filter(institution=institution).active().order_by("id")
        if sees_keys(scope)
        else [],
    }
    return render(request, "portal/sushi.html", context)


@require_POST
def replace_key(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    """A library may replace a key that has leaked. Only the publisher issues one, so that revoking holds."""
    if not sees_keys(scope):
        raise Http404
    get_object_or_404(Credential.objects.filter(institution=scope.require_institution()).active(), pk=pk).replace()
    messages.success(request, "The old key no longer works. Enter the new one in your harvester.")
    return redirect(scope.url("sushi-page"))
