"""The days from which the latest changes hold. Loading the same values again with an earlier day moves only those."""

import datetime as dt
from collections.abc import Collection

from django.db.models import Max

from ingest.models.setup import SetupRevision
from ingest.setup.plan.history import ALWAYS, NEVER
from reports.models import AccessChange, AddressRange, Membership, Platform

CUSTOMERS = "institutions"


def catalog_of(platform: Platform) -> str:
    return f"catalog of {platform.key}"


def read(platform: Platform, part: str) -> frozenset[dt.date]:
    """`part` is CUSTOMERS or `catalog_of` the platform. Where no change was noted, its latest stored day serves."""
    provider = platform.provider.pk or 0
    noted = SetupRevision.objects.filter(provider=provider).values_list("latest_days", flat=True).first() or {}
    if part in noted:
        return frozenset(map(dt.date.fromisoformat, noted[part]))
    if part == CUSTOMERS:
        periods = (
            AddressRange.objects.filter(institution__provider=provider),
            Membership.objects.filter(member__provider=provider),
        )
        days = [day for each in periods for pair in each.values_list("valid_from", "valid_until") for day in pair]
    else:
        changes = AccessChange.objects.filter(platform=platform.pk or 0, explicit=False)
        days = [changes.aggregate(latest=Max("date"))["latest"] or ALWAYS]
    return frozenset(sorted(set(days) - {ALWAYS, NEVER})[-1:])


def note(platform: Platform, part: str, days: Collection[dt.date]) -> None:
    revision = SetupRevision.objects.get(provider=platform.provider)
    revision.latest_days[part] = sorted(map(str, days))
    revision.save(update_fields=["latest_days"])
