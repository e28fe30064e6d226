"""Fits django-allauth and django-axes to accounts that come only by invitation."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.urls import reverse

from reports.accounts import roles, sessions
from reports.core import brands
from reports.core.jobs import enqueue
from reports.models import User
from reports.models.fields import EncryptedField
from reports.models.sso import IdentityProvider

_FRESH_SECONDS = 300


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That e-mail address and password do not match an account.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("account")

    def login(self, request: HttpRequest, user: User) -> None:
        news = list(roles.new_colleagues(user)[:10])
        super().login(request, user)
        for event in news:
            messages.info(request, str(event))

    # Someone without a password confirms that it is them by having just come through their identity provider.
    def is_reauthentication_required(self, *, app: str, **more: Any) -> bool:
        seconds = sessions.seconds_since_single_sign_on(self.request)
        if seconds is not None and seconds < _FRESH_SECONDS and not self.request.user.has_usable_password():
            return False
        return super().is_reauthentication_required(app=app, **more)

    def get_reauthentication_methods(self, user: Any) -> list[dict[str, Any]]:
        if (methods := super().get_reauthentication_methods(user)) or not user.is_authenticated:
            return methods
        return [
            {"id": "sso", "description": f"Use {each}", "url": reverse("sso-start", args=[each.key])}
            for each in IdentityProvider.objects.under_host(self.request).approved().filter(identities__user=user)
        ]

    def add_message(
        self, request: HttpRequest, level: int, message_template: str = "", *args: Any, **more: Any
    ) -> None:
        if message_template != "account/messages/logged_in.txt":  # The page itself shows that.
            super().add_message(request, level, message_template, *args, **more)

    # A worker sends the mail, so that a slow mail server neither fails a page nor shows which accounts exist.
    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        if settings.EMAIL_ENABLED:
            enqueue("password-mail", user=user)

    def send_notification_mail(self, template_prefix: str, user: User, *args: Any, **more: Any) -> None:
        if settings.EMAIL_ENABLED:
            changes = {"mfa": "two-factor sign-in", "sso": "single sign-on"}
            enqueue("security-mail", user=user, change=changes.get(template_prefix.partition("/")[0], "password"))


class TwoFactorAdapter(DefaultMFAAdapter):
    def get_totp_issuer(self) -> str:
        """The name under which an authenticator app lists the account."""
        return str(brands.of_request(self.request) or super().get_totp_issuer())

    def encrypt(self, text: str) -> str | None:
        return EncryptedField().get_prep_value(text)

    def decrypt(self, encrypted_text: str) -> str | None:
        return EncryptedField().from_db_value(encrypted_text)


def attempted_email(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """Whose lock-out an attempt counts toward, however the e-mail address was spelt."""
    given = credentials or {}
    return (given.get("email") or given.get("username") or request.POST.get("login", "")).strip().lower()
