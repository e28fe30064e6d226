"""A spike's evidence and effect with names in place of ids, and the table of all spikes."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from ingest.models import Override
from ingest.models.spikes import Spike
from reports.core.periods import add_months
from reports.counter.vocabulary import METRICS, WORLD_NAME
from reports.formats.sheets import Sheet
from reports.models import Platform

COLUMNS = (
    "ID", "Scope", "Value", "First_Day", "Last_Day", "Requests", "Norm", "State", "Busiest_Day", "Its_Requests",
    "Its_Items", "Its_Readers", "Its_Addresses", "Item_Name",
)  # fmt: skip


class Change(NamedTuple):
    audience: str
    access_method: str
    metric: str
    before: int
    after: int

    @property
    def difference(self) -> str:
        return f"{self.after - self.before:+,}"


class Evidence:
    def __init__(self, spike: Spike) -> None:
        self.spike, self.platform, self.seen = spike, spike.platform, spike.evidence

    @cached_property
    def _institutions(self) -> dict[int, str]:
        wanted = {*(self.seen["institutions"] or ()), *(row[0] for row in self.spike.effect or ())}
        return {
            0: WORLD_NAME,
            **dict(self.platform.provider.institutions.filter(pk__in=wanted).values_list("pk", "name")),
        }

    def institutions(self) -> list[str]:
        return sorted(self._institutions[pk] for pk in self.seen["institutions"] or () if pk in self._institutions)

    def hours(self) -> list[tuple[str, int]]:
        return [(f"{hour:02}", self.seen["hours"].get(str(hour), 0)) for hour in range(24)]

    def commonest(self) -> list[tuple[str, list[Any]]]:
        """Lists of names with their requests. A whole book has minus its title's id."""
        ids = [pk for pk, _ in self.seen["top_contents"]]
        titles = self.platform.titles.filter(pk__in=[-pk for pk in ids]).values_list("pk", "name")
        names = dict(self.platform.items.filter(pk__in=ids).values_list("pk", "name"))
        names |= {-pk: name for pk, name in titles}
        lists = {
            "Items": [(names.get(pk, "Unknown"), count) for pk, count in self.seen["top_contents"]],
            "Readers": self.seen["top_readers"] if self.spike.scope != Override.Scope.READER else None,
            "Addresses": self.seen["top_addresses"],
            "User agents": self.seen["top_agents"],
        }
        return [(label, rows) for label, rows in lists.items() if rows]

    def lines(self) -> list[dict[str, Any]]:
        lines = self.seen["lines"]
        logs = dict(self.platform.logs.filter(pk__in={line["log"] for line in lines}).values_list("pk", "name"))
        return [{**line, "name": logs.get(line["log"], "")} for line in lines]

    def changes(self) -> list[Change]:
        """The World's first."""
        rows = sorted(self.spike.effect or (), key=lambda row: (row[0], row[1], METRICS.index(row[2])))
        return [Change(self._institutions.get(audience, "Unknown"), *rest) for audience, *rest in rows]

    def is_published(self) -> bool:
        return self.platform.months.published_from_logs().filter(start=add_months(self.spike.first_day, 0)).exists()


def named(platform: Platform, spikes: Iterable[Spike]) -> list[tuple[Spike, str]]:
    """Each with the name of its item, if it is an item's."""
    keys = {spike: spike.value if spike.scope == Override.Scope.ITEM else None for spike in spikes}
    names = dict(platform.items.filter(key__in=list(filter(None, keys.values()))).values_list("key", "name"))
    return [(spike, names.get(key or "", "")) for spike, key in keys.items()]


def sheet(platform: Platform, spikes: Iterable[Spike]) -> Sheet:
    rows = [
        [
            *(spike.pk, spike.scope, spike.value, str(spike.first_day), str(spike.last_day)),
            *(spike.requests, spike.norm, spike.state),
            *(spike.evidence[name] for name in ("day", "requests", "items", "readers", "addresses")),
            item_name,
        ]
        for spike, item_name in named(platform, spikes)
    ]
    return Sheet("spikes", {"Report_Name": "Spikes", "Platform": platform.name}, COLUMNS, rows)
