"""Fits django-allauth and django-axes to accounts that come only by invitation."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from reports.core.jobs import enqueue
from reports.models import User
from reports.models.fields import EncryptedField


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "That e-mail address and password do not match an account.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("account")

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
            enqueue("security-mail", user=user, change="two-factor sign-in" if "mfa" in template_prefix else "password")


class TwoFactorAdapter(DefaultMFAAdapter):
    def encrypt(self, text: str) -> str | None:
        return EncryptedField().get_prep_value(text)

    def decrypt(self, encrypted_text: str) -> str | None:
        return EncryptedField().from_db_value(encrypted_text)


def attempted_email(request: HttpRequest, credentials: dict[str, str] | None) -> str:
    """Whose lock-out an attempt counts toward, however the e-mail address was spelt."""
    given = credentials or {}
    return (given.get("email") or given.get("username") or request.POST.get("login", "")).strip().lower()
