"""The COUNTER API's limits on requests and on wrong credentials."""

from collections.abc import Mapping, Sequence

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache

from reports.building import RequestError
from reports.core.web.rate_limits import count, network_of
from reports.models import Credential, PartnerKey

UNGUESSABLE_LENGTH = 32
TRUSTED_SECONDS = 62 * 24 * 3600  # Outlasts the gap between two monthly harvests.

accepted = LocMemCache("counter-api-accepted", {"TIMEOUT": TRUSTED_SECONDS, "OPTIONS": {"MAX_ENTRIES": 100_000}})

Key = Credential | PartnerKey


def check_rate(credential: Key, customer_id: str) -> None:
    """Each customer has its own allowance, so a consortium's grows with its members."""
    most = settings.SUSHI_REQUESTS_PER_MINUTE
    if count("requests", _name(credential), customer_id) > most:
        raise RequestError(1020, f"This server allows {most} requests a minute for each credential and customer_id")


def check_guessing(address: str, secrets: Mapping[str, str], matches: Sequence[Key]) -> Sequence[Key]:
    """An IP address that has tried too many wrong secrets gets the same answer for right ones, or it could go on.

    A hosted harvester serves many libraries from one address. So a stale key counts once however often it comes,
    and a credential passes if it was accepted from there before or is too long to have been guessed.
    Returns those that pass.
    """
    network, most = network_of(address), settings.SUSHI_WRONG_KEYS_PER_MINUTE
    if count("wrong", network, add=0) >= most:
        matches = [each for each in matches if _is_long(each) or accepted.get(f"{network}/{_name(each)}")]
        if not matches:
            raise RequestError(1020, f"This server allows {most} wrong credentials a minute from one address")
    for credential in matches:
        accepted.set(f"{network}/{_name(credential)}", True)
    # A guess may ride along with a right secret of the other kind.
    unknown = any(given and not any(getattr(each, name) for each in matches) for name, given in secrets.items())
    if unknown and count("tried", network, *secrets.values()) == 1:
        count("wrong", network)
    return matches


def _name(credential: Key) -> str:
    return f"{type(credential).__name__}-{credential.pk}"


def _is_long(credential: Key) -> bool:
    # Requestor ids are often e-mail addresses, so their length says nothing.
    return len(credential.api_key) >= UNGUESSABLE_LENGTH
