from django.conf import settings
from django.contrib.auth import SESSION_KEY, logout
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone

from reports.models import User

IDLE_SECONDS = 2 * 3600
_NOTE_EVERY_SECONDS = 60  # So that most requests write nothing.


def end_if_stale(request: HttpRequest) -> None:
    """Django's own expiry moves on with each change of a session, and knows no idleness."""
    if not request.user.is_authenticated:
        return
    now = timezone.now().timestamp()
    first, last = request.session.setdefault("used", (now, now))
    if now - first > settings.SESSION_COOKIE_AGE or now - last > IDLE_SECONDS:
        logout(request)
    elif request.user.is_staff and seconds_since_single_sign_on(request) is not None:
        logout(request)  # They were made staff since, and no identity provider vouches for staff.
    elif now - last > _NOTE_EVERY_SECONDS:
        request.session["used"] = (first, now)


def end_sessions(user: User, keep: str | None = None) -> None:
    """Sign a person out everywhere, except in the session with the key `keep`."""
    for session in Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=keep):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()


def note_single_sign_on(request: HttpRequest, user: User) -> None:
    request.session["single_sign_on"] = (user.pk, timezone.now().timestamp())


def seconds_since_single_sign_on(request: HttpRequest) -> float | None:
    user, time = request.session.get("single_sign_on", (None, 0))
    return timezone.now().timestamp() - time if user and user == request.user.pk else None
