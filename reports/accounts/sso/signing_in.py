"""What follows once an identity provider has said who someone is.

It vouches only for addresses in the domains that staff approved. Even there, an address opens no account that exists:
its owner connects the two, signed in with their password. A new account needs an invitation to the identity provider's
own institution or provider. Staff never sign in this way, and a second factor is still asked for.
"""

import time

from allauth.account.utils import perform_login
from allauth.mfa.utils import is_mfa_enabled
from django.contrib.auth import logout
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse

from reports.accounts import invitations, sessions
from reports.accounts.sso import Claims
from reports.core.email_addresses import is_email
from reports.core.errors import UserError, shown
from reports.models import User
from reports.models.portal import Invitation
from reports.models.sso import Identity, IdentityProvider

_OFFER, _OFFER_SECONDS = "sso_offer", 15 * 60


class NotInvited(UserError):
    http_status = 403


def for_invitation(invitation: Invitation) -> IdentityProvider | None:
    """The one through which it can be accepted with no password."""
    own = IdentityProvider.objects.filter(provider=invitation.provider, institution=invitation.institution)
    return None if invitation.partner_id else next(iter(own.vouching_for(invitation.email)), None)


def sign_in(request: HttpRequest, through: IdentityProvider, claims: Claims) -> HttpResponse:
    emails, subject = _vouched_for(through, claims), claims.subject
    if not (subject.isprintable() and 0 < len(subject) <= 1024):
        raise UserError("The identity provider sent no usable id for you.")
    known = through.identities.select_related("user")
    identity = known.filter(subject=subject).first() or known.filter(subject="", user__email__in=emails).first()
    user = identity.user if identity else User.objects.filter(email__in=emails).first()
    if user is None:
        # Not on to the next page, which may be that of the invitation just used.
        return _enter(request, _create_account(through, emails, claims), "")
    if not user.is_active:
        return redirect("account_inactive")
    _check_account(through, user)
    if identity is None:
        _leave_other_account(request, user)
        offer = {"through": through.pk, "user": user.pk, "subject": subject, "next": claims.next_url}
        request.session[_OFFER] = offer | {"at": time.time()}
        return redirect("sso-connect")
    known.filter(pk=identity.pk, subject="").update(subject=subject)
    return _enter(request, user, claims.next_url)


def _vouched_for(through: IdentityProvider, claims: Claims) -> list[str]:
    if not claims.emails:
        raise UserError(f"{through} did not send your e-mail address. Ask its IT service to release it to this site.")
    # Some other letters become ASCII ones in lower case.
    emails = [each.lower() for each in claims.emails if each.isascii() and is_email(each) and through.vouches_for(each)]
    if not emails:
        raise UserError(f"{through} cannot vouch for {shown(claims.emails[0])}, which is not in its e-mail domains.")
    return emails


def _check_account(through: IdentityProvider, user: User) -> None:
    if user.is_staff:
        raise UserError("Staff sign in with their password.")
    if not through.vouches_for(user.email):
        raise UserError(f"Your account’s address is no longer in the e-mail domains of {through}.")


@transaction.atomic
def _create_account(through: IdentityProvider, emails: list[str], claims: Claims) -> User:
    own = through.provider.invitations.filter(institution=through.institution, partner=None, email__in=emails)
    invitation = own.live().first()
    if invitation is None:
        raise NotInvited(f"You are {emails[0]}, but that address has no account, and no invitation to {through}.")
    user = User(email=invitation.email, name="".join(filter(str.isprintable, claims.name))[:200])
    user.set_unusable_password()
    invitations.accept(invitation, user)
    through.identities.create(user=user, subject=claims.subject)
    return user


def _leave_other_account(request: HttpRequest, user: User) -> None:
    if request.user.is_authenticated and request.user != user:
        logout(request)


def _enter(request: HttpRequest, user: User, next_url: str) -> HttpResponse:
    _leave_other_account(request, user)
    if not request.user.is_authenticated:
        sessions.note_single_sign_on(request, user)
        return perform_login(request, user, redirect_url=next_url or None)
    if not is_mfa_enabled(user):  # Else a code confirms that it is them.
        sessions.note_single_sign_on(request, user)
    return HttpResponseRedirect(next_url or reverse("home"))


def offered(request: HttpRequest) -> Identity | None:
    """The unsaved identity that this browser has just proven, for an account that is not connected to it."""
    offer = request.session.get(_OFFER)
    if not offer or time.time() - offer["at"] > _OFFER_SECONDS:
        return None
    through = IdentityProvider.objects.approved().filter(pk=offer["through"]).first()
    user = User.objects.filter(pk=offer["user"]).first()
    return Identity(identity_provider=through, user=user, subject=offer["subject"]) if through and user else None


def connect(request: HttpRequest, identity: Identity) -> str:
    """Returns the URL of the page that they were going to, if any."""
    through = identity.identity_provider
    _check_account(through, identity.user)
    through.identities.update_or_create(user=identity.user, defaults={"subject": identity.subject})
    return request.session.pop(_OFFER)["next"]
