"""The secrets with which a harvest asks for a customer's reports."""

from typing import NamedTuple

from django.db.models import QuerySet

from ingest.models.harvesting import HarvestPart, HarvestRun
from reports.counter.vocabulary import WORLD_ID
from reports.models import Credential

_TRIED_FOR_THE_WORLD = 3


class Secrets(NamedTuple):
    api_key: str
    requestor_id: str


def to_try(harvest: HarvestRun, customer_id: str) -> list[Secrets]:
    """In order, until the service takes one. A secret that the harvest was given replaces each stored one."""
    given = Secrets(harvest.api_key, harvest.requestor_id)
    if harvest.other_platform_id and (any(given) or customer_id == WORLD_ID):
        return [given]  # Another platform gets a library's secrets only when asked for that library.
    stored = _for_the_world(harvest) if customer_id == WORLD_ID else _of_customer(harvest, customer_id)
    found = [Secrets(given.api_key or each.api_key, given.requestor_id or each.requestor_id) for each in stored]
    return list(dict.fromkeys(each for each in (given, *found) if any(each)))


def _active(harvest: HarvestRun) -> QuerySet[Credential]:
    """The oldest first, which the library had before the switch."""
    return Credential.objects.active().filter(institution__provider=harvest.platform.provider_id).order_by("pk")


def _of_customer(harvest: HarvestRun, customer_id: str) -> list[Credential]:
    """Its own, and then its consortia's."""
    active = _active(harvest)
    of_consortia = active.filter(institution__member_links__member__customer_id=customer_id).distinct()
    return [*active.filter(institution__customer_id=customer_id), *of_consortia]


def _for_the_world(harvest: HarvestRun) -> list[Credential]:
    """Any valid credential may read it, so those come first that the service has taken."""
    same = HarvestPart.objects.filter(harvest__platform=harvest.platform, harvest__url=harvest.url)
    taken = same.filter(state=HarvestPart.State.IMPORTED).exclude(customer_id=WORLD_ID).order_by("pk")
    known = [each for part in taken[:1] for each in _of_customer(harvest, part.customer_id)]
    return [*known, *_active(harvest)[:_TRIED_FOR_THE_WORLD]]
