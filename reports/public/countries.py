"""Which countries the public is told of. One that few visits came from could point at a reader."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import add, itemgetter
from typing import Any

METRICS = ("Total_Item_Investigations", "Total_Item_Requests", "Unique_Item_Investigations", "Unique_Item_Requests")
FEWEST_VISITS = 5
# The countries that are not named, together with use from no known country.
OTHER = "other"
_VISITS = METRICS.index("Unique_Item_Investigations")

Counts = list[int]  # In the order of METRICS.


def added(rows: Iterable[Sequence[int]]) -> Counts:
    return [sum(column) for column in zip([0] * len(METRICS), *rows, strict=True)]


def grouped(cells: Iterable[Sequence[Any]], totals: Counts) -> dict[str, Counts]:
    """`cells` are rows of item, country, month and METRICS, in the order of item and country.

    An item names a country from FEWEST_VISITS on. A title adds up what its items name. Their other use from a country
    is the difference between the title's page and theirs, so it is added only if it took that many visits itself.
    """
    named: dict[str, Counts] = defaultdict(lambda: added([]))
    rest: dict[str, Counts] = defaultdict(lambda: added([]))
    # One visit may use many items, as a whole book's download does. So of each month only the busiest item's are sure.
    visits: dict[str, dict[Any, int]] = defaultdict(dict)
    for (_, country), group in groupby(cells, itemgetter(0, 1)):
        months = list(group)
        counts = added(row[3:] for row in months)
        if country and counts[_VISITS] >= FEWEST_VISITS:
            named[country] = list(map(add, named[country], counts))
            continue
        rest[country] = list(map(add, rest[country], counts))
        for _, _, month, *figures in months:
            visits[country][month] = max(visits[country].get(month, 0), figures[_VISITS])
    for country, counts in rest.items():
        if country and sum(visits[country].values()) >= FEWEST_VISITS:
            named[country] = added([named[country], counts])
    # Imported months may have totals without countries.
    other = [max(total - told, 0) for total, told in zip(totals, added(named.values()), strict=True)]
    return dict(sorted(named.items())) | ({OTHER: other} if any(other) else {})
