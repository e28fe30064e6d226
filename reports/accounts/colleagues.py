"""The page on which a library invites and removes its own people."""

from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.accounts import invitations, links, removal, roles
from reports.accounts.forms import ColleagueForm
from reports.core.web import hosts
from reports.models import Role
from reports.models.portal import Invitation
from reports.usage.access import PageRequest, Scope


def _kinds(request: PageRequest, scope: Scope) -> list[str]:
    return links.kinds_in_gift(request.user, scope.require_own())


def _invitations(request: PageRequest, scope: Scope) -> QuerySet[Invitation]:
    return scope.require_own().invitations.filter(kind__in=_kinds(request, scope))


def colleagues(request: PageRequest, scope: Scope) -> HttpResponse:
    institution, kinds = scope.require_own(), _kinds(request, scope)
    form = ColleagueForm(request.POST or None, institution, kinds)
    if form.is_valid():
        kind = form.cleaned_data.get("kind", Role.Kind.LIBRARIAN)
        guests: list[invitations.Guest] = [(email, kind, institution) for email in form.cleaned_data["emails"]]
        messages.success(request, invitations.outcome(invitations.invite(request.user, institution.provider, guests)))
        return redirect(scope.url("colleagues"))
    origin, people = hosts.origin(institution.provider_id), institution.roles.select_related("user")
    waiting = institution.invitations.with_state().select_related("invited_by").order_by("email")
    context = {
        "form": form,
        "kinds": kinds,
        "roles": people.order_by("-user__is_active", "user__email"),
        "insiders": roles.insiders(institution.provider),
        "invited": [(each, links.link_to_pass_on(each, request.user, origin)) for each in waiting],
        "events": institution.access_events.all()[:50],
        "by_email": settings.EMAIL_ENABLED,
    }
    return render(request, "account/library/colleagues.html", context)


def remove(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    """Not oneself, so that somebody always remains."""
    others = scope.require_own().roles.filter(kind__in=_kinds(request, scope)).exclude(user=request.user)
    return removal.confirm_and_remove(request, get_object_or_404(others, pk=pk), scope.url("colleagues"))


@require_POST
def cancel(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    invitation = get_object_or_404(_invitations(request, scope), pk=pk)
    invitation.delete()
    messages.success(request, f"The invitation of {invitation.email} is cancelled.")
    return redirect(scope.url("colleagues"))
