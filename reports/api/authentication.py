"""Who is calling /api/v1/, and how often they may."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, throttling
from rest_framework.request import Request

from reports.models.tokens import Token, UserToken


class TokenAuthentication(authentication.BaseAuthentication):
    """Reads `Authorization: Bearer TOKEN`. A token is never taken from the URL, where logs would keep it."""

    model: type[Token]

    def authenticate(self, request: Request) -> tuple[Any, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        secret = secret.strip()
        if scheme.lower() not in ("bearer", "token") or not secret.startswith(self.model.PREFIX):
            return None
        token = self.model.objects.active().with_secret(secret).select_related().first()
        if not token:
            raise exceptions.AuthenticationFailed("The token is unknown, expired or revoked.")
        user = self.user_of(token)
        token.note_use()
        return user, token

    def user_of(self, token: Any) -> Any:
        return AnonymousUser()

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class UserTokenAuthentication(TokenAuthentication):
    model = UserToken

    def user_of(self, token: UserToken) -> Any:
        if not token.user.is_active:
            raise exceptions.AuthenticationFailed("The token's account is no longer active.")
        return token.user


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = UserTokenAuthentication
    name = "userToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": f"Starts with `{self.target.model.PREFIX}`."}


class CallerThrottle(throttling.SimpleRateThrottle):
    """One allowance for each person, however many tokens they make, and one for each token of a source."""

    def get_rate(self) -> str:
        return f"{settings.API_REQUESTS_PER_MINUTE}/minute"

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"api-user-{request.user.pk}" if request.user.is_authenticated else f"api-source-{request.auth.pk}"
