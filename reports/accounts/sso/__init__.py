"""Single sign-on. `oidc` and `saml` find out who someone is, and `signing_in` decides what follows from that."""

from importlib import import_module
from typing import Any, NamedTuple

from reports.models.sso import IdentityProvider


class Claims(NamedTuple):
    """What an identity provider says of a person, once its answer has been checked."""

    subject: str
    emails: list[str]
    name: str
    next_url: str


def protocol(identity_provider: IdentityProvider) -> Any:
    """Its module, which is imported only now: with their libraries, they would slow every process's start."""
    return import_module(f"{__name__}.{IdentityProvider.Protocol(identity_provider.protocol).value}")
