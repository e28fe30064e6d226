"""Each item's Total_Item_Requests: by The World, Access_Method Regular, any Access_Type."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from reports.core.chunking import chunks
from reports.models import Month, Platform
from reports.models.usage_factor import ItemRequests
from reports.usage.rows import Rows, fingerprint
from reports.usage_factor.variants import Variant

_MOST_PARAMETERS = 30_000  # SQLite allows 32,766 and PostgreSQL 65,535.


def in_period(platform: Platform, variant: Variant, months: Sequence[Month], items: Collection[int]) -> dict[int, int]:
    """Stored for next time. It serves until the months' figures or the items change."""
    basis = hashlib.sha256(repr((fingerprint(months), sorted(items))).encode()).hexdigest()
    period: dict[str, Any] = {"platform": platform, "year": variant.year, "months": variant.months}
    if stored := ItemRequests.objects.filter(**period, basis=basis).first():
        return dict(stored.totals)
    totals = dict(_sums(months, items, "item"))
    ItemRequests.objects.update_or_create(**period, defaults={"basis": basis, "totals": list(totals.items())})
    return totals


def by_year(months: Sequence[Month], items: Collection[int], titles: Collection[int | None]) -> dict[int, Counter[int]]:
    """For the few items of one journal. Naming their titles lets the index find them."""
    totals: dict[int, Counter[int]] = defaultdict(Counter)
    for title in titles:
        for month, item, requests in _sums(months, items, "month", "item", title=title):
            totals[month.year][item] += requests
    return totals


def _sums(months: Sequence[Month], items: Collection[int], *keys: str, **filters: Any) -> Iterator[Any]:
    metrics = ["Total_Item_Requests"]
    rows = Rows.of(months, None).by_people().with_any(metrics).filter(**filters)
    for ids in chunks(sorted(items), _MOST_PARAMETERS):
        yield from rows.filter(item__in=ids).sums(keys, metrics)
