"""What follows from signing in, and from a change of password or second factor."""

import logging
from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from axes.models import AccessAttempt
from axes.signals import user_locked_out
from django.contrib.auth import signals as auth
from django.dispatch import Signal, receiver
from django.http import HttpRequest

from reports.accounts.sessions import end_sessions
from reports.models import User
from reports.models.tokens import UserToken

logger = logging.getLogger("counterweb.security")

_EVENTS = {
    auth.user_logged_in: "Signed in",
    auth.user_logged_out: "Signed out",
    auth.user_login_failed: "Wrong password",
    user_locked_out: "Locked out",
    account.password_changed: "Password changed",
    account.password_set: "Password set",
    account.password_reset: "Password reset",
    mfa.authentication_failed: "Wrong second factor",
    mfa.authenticator_added: "Second factor added",
    mfa.authenticator_removed: "Second factor removed",
    mfa.authenticator_reset: "Recovery codes replaced",
}


@receiver(list(_EVENTS))
def log_event(signal: Signal, user: User | None = None, **details: Any) -> None:
    """Names the account by its number. What was typed as an e-mail address may be a password, so it is never logged."""
    if typed := details.get("credentials", {}).get("email") or details.get("username"):
        user = User.objects.filter(email=typed.lower()).first()
    logger.info(_EVENTS[signal], extra={"facts": {"user": user and user.pk}})


@receiver(account.password_reset)
def close_other_ways_in(user: User, **_: Any) -> None:
    """Whoever had the account before must not keep a way in, nor gain the roles that it gets later."""
    for token in UserToken.objects.active().filter(user=user):
        token.revoke()
    user.identities.all().delete()


@receiver(account.password_reset)
def lift_lock_out(user: User, **_: Any) -> None:
    AccessAttempt.objects.filter(username=user.email).delete()


@receiver([mfa.authenticator_added, mfa.authenticator_removed])
def end_other_sessions(request: HttpRequest, user: User, **_: Any) -> None:
    end_sessions(user, keep=request.session.session_key)
