"""OpenID Connect: the authorization code flow, with PKCE and a nonce."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import jwt
import requests
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from reports.accounts.sso import Claims
from reports.core import fetching
from reports.core.errors import UserError, shown
from reports.models.sso import IdentityProvider

_DISCOVERY = "/.well-known/openid-configuration"
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_CLOCK_SKEW_SECONDS = 120


def _session() -> requests.Session:
    return fetching.Session(seconds=10, max_bytes=1 << 20)


class GuardedAdapter(DefaultSocialAccountAdapter):
    def get_requests_session(self) -> requests.Session:
        return _session()


class _Provider(OpenIDConnectProvider):
    """Made from our own table, since allauth's keeps a client secret unencrypted."""

    def __init__(self, request: HttpRequest, stored: IdentityProvider) -> None:
        app = SocialApp(provider=self.id, provider_id=stored.key, client_id=stored.client_id)
        app.secret = stored.client_secret
        app.settings = {"server_url": stored.issuer.rstrip("/") + _DISCOVERY, "oauth_pkce_enabled": True}
        super().__init__(request, app)
        self.flow = _Flow(request, self)

    def get_oauth2_adapter(self, request: HttpRequest) -> "_Flow":
        return self.flow


class _Flow(OpenIDConnectOAuth2Adapter):
    def __init__(self, request: HttpRequest, provider: _Provider) -> None:
        super().__init__(request, provider.app.provider_id)
        self.provider = provider

    def get_provider(self) -> _Provider:
        return self.provider

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return request.build_absolute_uri(reverse("sso-finish", args=[self.provider_id]))


@contextmanager
def _explained() -> Iterator[None]:
    """Whoever runs an identity provider can make it answer anything."""
    try:
        yield
    except UserError:
        raise
    except OAuth2Error:
        raise UserError("The identity provider gave no token. The client id or secret may be wrong.") from None
    except jwt.PyJWTError as error:
        raise UserError(f"The identity provider’s token is not valid: {shown(error)}.") from None
    except (requests.RequestException, ValueError, LookupError, TypeError, AttributeError):
        raise UserError("The identity provider’s answer is not that of OpenID Connect.") from None


def _json(url: str, **options: Any) -> Any:
    with _session() as session:
        response = session.get(url, **options)
        if not response.ok:
            raise UserError(f"{fetching.host_and_port(url)[0]} answers with the status {response.status_code}.")
        return response.json()


def discover(url: str) -> str:
    """The issuer, as it spells itself."""
    base = url.removesuffix(_DISCOVERY).rstrip("/")
    with _explained():
        found = _json(base + _DISCOVERY)
        if found["issuer"].rstrip("/") != base:
            raise UserError(f"It calls itself {shown(found['issuer'])}. Enter that, if it is your organisation’s own.")
        for name in ("authorization_endpoint", "token_endpoint", "jwks_uri"):
            fetching.check_url(found[name])
        return found["issuer"]


def start(request: HttpRequest, stored: IdentityProvider, next_url: str) -> HttpResponse:
    provider, nonce = _Provider(request, stored), secrets.token_urlsafe()
    with _explained():
        fetching.check_url(provider.flow.authorize_url)
        return provider.redirect(request, "login", next_url, data=nonce, auth_params={"nonce": nonce})


def finish(request: HttpRequest, stored: IdentityProvider) -> Claims:
    provider = _Provider(request, stored)
    state, flow = provider.unstash_redirect_state(request, request.GET.get("state", "")), provider.flow
    if "code" not in request.GET:
        raise UserError(f"The identity provider did not sign you in: {shown(request.GET.get('error', 'no reason'))}.")
    with _explained():
        client = flow.get_client(request, provider.app)
        tokens = flow.get_access_token_data(request, provider.app, client, state["pkce_code_verifier"])
        claims = _verified(tokens["id_token"], flow.openid_config["jwks_uri"], stored)
        if claims.get("nonce") != state["data"]:
            raise UserError("The identity provider’s token was made for another sign-in.")
        if not {"email", "email_verified"} <= claims.keys() and "userinfo_endpoint" in flow.openid_config:
            more = _json(flow.profile_url, headers={"Authorization": f"Bearer {tokens['access_token']}"})
            if more["sub"] != claims["sub"]:
                raise UserError("The identity provider’s answers are about two different people.")
            # An address goes only with what the same answer says of it.
            claims = more if "email" in more and "email_verified" not in claims else more | claims
        return Claims(claims["sub"], _emails(claims, stored), str(claims.get("name") or ""), state.get("next", ""))


def _verified(token: str, keys_url: str, stored: IdentityProvider) -> dict[str, Any]:
    """allauth would leave the signature unchecked, and rely on TLS, which a trusted host need not have."""
    named = jwt.get_unverified_header(token).get("kid")
    for key in jwt.PyJWKSet.from_dict(_json(keys_url)).keys:
        if named in (None, key.key_id):
            with suppress(jwt.InvalidSignatureError):
                checks: Any = {"issuer": stored.issuer, "audience": stored.client_id, "leeway": _CLOCK_SKEW_SECONDS}
                return jwt.decode(token, key.key, _ALGORITHMS, {"require": ["exp", "sub"]}, **checks)
    raise jwt.InvalidSignatureError("none of its keys signed it")


def _emails(claims: dict[str, Any], stored: IdentityProvider) -> list[str]:
    if not claims.get("email"):
        return []
    if str(claims.get("email_verified", stored.trusts_email)).lower() != "true":
        raise UserError(f"The identity provider does not say that it has verified {shown(claims['email'])}.")
    return [str(claims["email"])]
