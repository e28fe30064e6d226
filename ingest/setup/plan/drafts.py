"""Entries as they are stored and as a load would leave them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from django.db.models import QuerySet

from ingest.setup.plan.history import Change
from ingest.setup.records import BadValue, Record, Values, unite
from reports.core.errors import shown
from reports.models import AccessChange

MOST_SAMPLES = 10


@dataclass(slots=True)
class Draft:
    ref: int  # The primary key, or below zero while the entry is new.
    old: Values | None
    new: Values
    record: Record | None = None  # The last one that named it in this load.

    def differing(self) -> list[str]:
        return [name for name, value in self.new.items() if self.old is None or self.old[name] != value]

    def stated_by(self, record: Record) -> Values:
        """The record's values, joined with those of an earlier row of the same table."""
        earlier = self.record
        if earlier and earlier.file is record.file and not record.foreign:
            record.values = unite(earlier.values, record.values, earlier.place)
        self.record = record
        return record.values

    def is_first(self) -> bool:
        """Whether its values are its first, which hold for all time."""
        return self.old is None or bool(self.old.get("from_log"))


@dataclass
class Outcome:
    """What a load does to one kind of entry."""

    new: int = 0
    changed: int = 0
    unchanged: int = 0
    fields: Counter[str] = field(default_factory=Counter)
    samples: list[str] = field(default_factory=list)

    def add(self, key: str, differing: Collection[str], *, new: bool) -> None:
        if new:
            self.new += 1
        elif differing:
            self.changed += 1
            self.fields.update(differing)
            if len(self.samples) < MOST_SAMPLES:
                self.samples.append(f"{key}: {', '.join(differing)}")
        else:
            self.unchanged += 1


def outcome_of(drafts: Iterable[Draft], key: str = "key") -> Outcome:
    outcome = Outcome()
    for draft in drafts:
        if draft.record:
            outcome.add(draft.new[key], as_columns(draft.differing()), new=draft.old is None)
    return outcome


def as_columns(fields: Iterable[str]) -> list[str]:
    """Fields under the names that users know."""
    names = {"key": "id", "provisional_key": "id", "from_log": "id", "changes": "access_type"}
    names["earlier_types"] = "data_type"
    names["coverage"] = "access_type"
    return list(dict.fromkeys(names.get(name, name.replace("_of_id", "_of")) for name in fields))


def stored_changes(changes: QuerySet[AccessChange], owner: str) -> dict[int, tuple[Change, ...]]:
    found = defaultdict(list)
    for pk, *change in changes.order_by("date", "id").values_list(owner, "date", "access_type", "explicit"):
        found[pk].append(Change(*change))
    return {pk: tuple(each) for pk, each in found.items()}


def find_by_key(drafts: dict[str, Draft], key: str, column: str, what: str) -> Draft:
    """The entry that a cell names, in any letter case where that is unambiguous."""
    if key in drafts:
        return drafts[key]
    alike = [draft for each, draft in drafts.items() if each.lower() == key.lower()]
    if len(alike) != 1:
        raise BadValue(column, f"there is no {what} {shown(key)}. Load it first, or in the same call")
    return alike[0]
