"""What staff do for someone who cannot sign in."""

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction

from reports.accounts.sessions import end_sessions
from reports.core import change_log
from reports.core.jobs import enqueue
from reports.models import User


@transaction.atomic
def turn_off_second_factor(user: User, keep_session: str | None = None) -> None:
    """After a lost phone, which may itself be signed in."""
    end_sessions(user, keep=keep_session)
    if Authenticator.objects.filter(user=user).delete()[0]:
        change_log.record(user, "Turned off two-factor sign-in")
        if settings.EMAIL_ENABLED:
            enqueue("security-mail", user=user, change="two-factor sign-in")
