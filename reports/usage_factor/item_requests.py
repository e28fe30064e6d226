"""Each item's Total_Item_Requests: by The World, Access_Method Regular, any Access_Type."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import Sum

from reports.core.chunking import chunks
from reports.models import Month, Platform, Usage
from reports.models.usage_factor import ItemRequests
from reports.usage_factor.variants import Variant

_MOST_PARAMETERS = 30_000  # SQLite allows 32,766 and PostgreSQL 65,535.


def in_period(platform: Platform, variant: Variant, months: Sequence[Month], items: Collection[int]) -> dict[int, int]:
    """Stored for next time. A version's rows never change, so the same versions and items give the same sums."""
    basis = hashlib.sha256(repr(([month.version_id for month in months], sorted(items))).encode()).hexdigest()
    period: dict[str, Any] = {"platform": platform, "year": variant.year, "months": variant.months}
    if stored := ItemRequests.objects.filter(**period, basis=basis).first():
        return dict(stored.totals)
    totals = dict(_sums(months, items, "item"))
    ItemRequests.objects.update_or_create(**period, defaults={"basis": basis, "totals": list(totals.items())})
    return totals


def by_year(months: Sequence[Month], items: Collection[int], titles: Collection[int | None]) -> dict[int, Counter[int]]:
    """For the few items of one journal. Naming their titles lets the index find them."""
    years = {month.version_id: month.start.year for month in months}
    totals: dict[int, Counter[int]] = defaultdict(Counter)
    for title in titles:
        for version, item, requests in _sums(months, items, "version", "item", title=title):
            totals[years[version]][item] += requests
    return totals


def _sums(months: Sequence[Month], items: Collection[int], *keys: str, **filters: object) -> Iterator[Any]:
    rows = Usage.objects.of(months, None).filter(access_method="Regular", total_item_requests__gt=0, **filters)
    for ids in chunks(sorted(items), _MOST_PARAMETERS):
        chunk = rows.filter(item__in=ids)
        yield from chunk.values_list(*keys).annotate(requests=Sum("total_item_requests")).order_by()
