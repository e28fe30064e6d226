"""A person's own account."""

from allauth.account import views as allauth
from allauth.account.utils import perform_login
from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from reports.accounts import invitations
from reports.accounts.forms import NewAccountForm, ProfileForm
from reports.accounts.links import find_invitation
from reports.accounts.sessions import end_sessions
from reports.accounts.sso import signing_in
from reports.core.errors import UserError
from reports.models import User
from reports.models.portal import Invitation
from reports.models.sso import IdentityProvider
from reports.usage.access import PageRequest


@login_required
def account(request: PageRequest) -> HttpResponse:
    if "sign_out_elsewhere" in request.POST:
        end_sessions(request.user, keep=request.session.session_key)
        messages.success(request, "You are signed out everywhere else.")
        return redirect("account")
    form = ProfileForm(request.POST or None, instance=User.objects.get(pk=request.user.pk))
    if not (settings.EMAIL_ENABLED and request.user.own_institutions().exists()):
        del form.fields["month_alerts"], form.fields["restatement_alerts"]
    if form.is_valid():
        form.save()
        messages.success(request, "Your changes are saved.")
        return redirect("account")
    context = {
        "form": form,
        "roles": request.user.roles.select_related("provider", "institution__provider"),
        "identities": request.user.identities.select_related("identity_provider__provider"),
        "connectable": _connectable(request),
        "two_factor": is_mfa_enabled(request.user),
    }
    return render(request, "account/profile.html", context)


def _connectable(request: PageRequest) -> list[IdentityProvider]:
    user = request.user
    unconnected = IdentityProvider.objects.under_host(request).exclude(identities__user=user)
    theirs = Q(provider__in=user.roles.values("provider"), institution=None)
    theirs |= Q(institution__in=user.own_institutions())
    return [] if user.is_staff else unconnected.filter(theirs).vouching_for(user.email)


def reset_password(request: HttpRequest) -> HttpResponse:
    if settings.EMAIL_ENABLED:
        return allauth.password_reset(request)
    return render(request, "account/password_reset_without_email.html")


def admin_sign_in(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
    if not request.user.is_staff:
        raise Http404
    return redirect("admin:index")


@sensitive_post_parameters("password")
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = find_invitation(token)
    try:
        if found and (invited := User.objects.filter(email=found.email).first()):
            return _add_role(request, found, invited)
        if found:
            return _create_account(request, found)
    except UserError as refusal:
        return render(request, "refused.html", {"refusal": refusal}, status=refusal.http_status)
    return render(request, "account/invitation_gone.html", status=404)


def _add_role(request: HttpRequest, found: Invitation, invited: User) -> HttpResponse:
    if request.method == "POST" and request.user == invited:
        invitations.accept(found, invited)
        messages.success(request, f"You now have access to {found.place or found.provider}.")
        return redirect("home")
    return _invitation_page(request, found, is_invited=request.user == invited)


def _create_account(request: HttpRequest, found: Invitation) -> HttpResponse:
    form = NewAccountForm(request.POST or None, found.email)
    if not form.is_valid():
        return _invitation_page(request, found, form=form, identity_provider=signing_in.for_invitation(found))
    invitations.accept(found, form.instance)
    return perform_login(request, form.instance)


def _invitation_page(request: HttpRequest, found: Invitation, **context: object) -> HttpResponse:
    return render(request, "account/invitation.html", {"invitation": found, "provider": found.provider, **context})
