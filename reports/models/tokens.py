"""Tokens for our own API. Only a hash is kept, so a token is shown once, when it is made."""

import datetime as dt
import hashlib
import secrets
from typing import Any, ClassVar, Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a fast hash without salt is enough, and can be looked up.
    return hashlib.sha256(secret.encode()).hexdigest()


class TokenQuerySet(models.QuerySet[Any]):
    def active(self) -> Self:
        return self.filter(Q(expires_at=None) | Q(expires_at__gt=timezone.now()), revoked_at=None)

    def with_secret(self, secret: str) -> Self:
        return self.filter(digest=_digest(secret))

    def issue(self, **fields: Any) -> tuple[Any, str]:
        """The new token, and its secret."""
        secret = f"{self.model.PREFIX}{secrets.token_hex(32)}"
        return self.create(digest=_digest(secret), hint=secret[:8], **fields), secret


class Token(models.Model):
    PREFIX: ClassVar[str]

    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    hint = models.CharField("starts with", max_length=8, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    objects = TokenQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def revoke(self) -> None:
        self.revoked_at = self.revoked_at or timezone.now()
        self.save(update_fields=["revoked_at"])

    def note_use(self) -> None:
        """At most once a minute, so that reading does not turn into writing."""
        now = timezone.now()
        if not self.last_used_at or now - self.last_used_at > dt.timedelta(minutes=1):
            type(self)._default_manager.filter(pk=self.pk).update(last_used_at=now)


class UserToken(Token):
    """Acts for a person, and never reaches further than their roles do at the time of the request."""

    PREFIX = "cwu_"

    class Scope(models.TextChoices):
        READ = "read", "Read only"
        WRITE = "write", "Read, and send logs, events and set-up files"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    scope = models.CharField(max_length=12, choices=Scope, default=Scope.READ)
