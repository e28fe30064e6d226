"""A platform's databases."""

import datetime as dt

from ingest.months.database_types import earlier_types_keeping
from ingest.setup.plan.drafts import Draft, find_by_key
from ingest.setup.plan.history import When
from ingest.setup.records import Record, Values
from reports.core.errors import shown
from reports.core.periods import add_months
from reports.counter.vocabulary import ITEM_TYPE_OF_TITLE
from reports.models import Database, Platform

_DEFAULTS: Values = {"key": "", "name": "", "data_type": "", "earlier_types": [], "publisher": "", "from_log": False}


class DatabasePlan:
    def __init__(self, platform: Platform) -> None:
        stored = Database.objects.filter(platform_id=platform.pk or 0).order_by("pk").values("pk", *_DEFAULTS)
        self.drafts = {row["key"]: Draft(row.pop("pk"), row, dict(row)) for row in stored}
        self._from_logs = {key.lower(): key for key, draft in self.drafts.items() if draft.new["from_log"]}

    def add(self, record: Record) -> None:
        key = record.values["id"]
        if key not in self.drafts:
            logged = self._from_logs.pop(key.lower(), "")
            self.drafts[key] = self.drafts.pop(logged) if logged else Draft(-1, None, dict(_DEFAULTS))
        elif self._from_logs.get(key.lower()) == key:
            del self._from_logs[key.lower()]
        draft = self.drafts[key]
        stated = {name: value for name, value in draft.stated_by(record).items() if name != "id"}
        draft.new.update(stated, key=key, from_log=False)

    def keys(self, names: list[str]) -> list[str]:
        """The ids of the databases that a cell lists."""
        found = (find_by_key(self.drafts, name, "databases", "database").new["key"] for name in names)
        return list(dict.fromkeys(found))

    def warn_of_misfits(self, record: Record, keys: list[str], data_type: str) -> None:
        """Table 3.p of the Code of Practice forbids these pairs, so COUNTER's validator would reject the DR."""
        for key in keys:
            is_full = self.drafts[key].new["data_type"] == "Database_Full"
            if is_full and data_type in ITEM_TYPE_OF_TITLE:
                cause = f"a Database_Full, which holds no {data_type}. A database of titles is a Database_Aggregated"
                record.warn("databases", f"{shown(key)} is {cause}")
            elif not is_full and data_type == "Database_Full_Item":
                record.warn("databases", f"{shown(key)} is no Database_Full, and so holds no Database_Full_Item")

    def date_types(self, platform: Platform, when: When, *, redate: bool) -> None:
        """Reports read a type as they are written, so each published month keeps the one that it has."""
        listed = [draft for key, draft in self.drafts.items() if key != Database.ALL_KEY]
        if listed and (everything := self.drafts.get(Database.ALL_KEY)):
            everything.new["data_type"] = min(listed, key=lambda each: (each.ref < 0, each.ref)).new["data_type"]
        published = set(platform.months.published_from_logs().values_list("start", flat=True)) if platform.pk else set()
        for draft in self.drafts.values():
            if draft.old and (draft.old["data_type"] != draft.new["data_type"] or (redate and draft.record)):
                since = dt.date.min if draft.is_first() else when.since.replace(day=1)
                old, new = Database(**draft.old), draft.new["data_type"]
                draft.new["earlier_types"] = _earlier_types(old, new, since, published)
                kept = sorted(month for month in published if month >= since and old.type_in(month) != new)
                if kept and draft.record:
                    span = f"{kept[0]:%Y-%m}" + (f" to {kept[-1]:%Y-%m}" if kept[1:] else "")
                    cause = f"published months keep its earlier type. To correct {span}, unpublish, load this again"
                    draft.record.warn("data_type", f"{cause} with {kept[0]} as the effective day, and publish")

    def affects_counts(self) -> bool:
        """Whether a stored one changes in a way that may concern any day."""
        stored = (draft for draft in self.drafts.values() if draft.old)
        return any({"key", "data_type", "from_log"} & set(draft.differing()) for draft in stored)

    def write(self, platform: Platform) -> None:
        for draft in self.drafts.values():
            if draft.old is not None and draft.differing():
                Database.objects.filter(pk=draft.ref).update(**draft.new)
        Database.objects.bulk_create(
            Database(platform=platform, **d.new) for d in self.drafts.values() if d.old is None
        )


def _earlier_types(old: Database, new: str, since: dt.date, published: set[dt.date]) -> list[list[str]]:
    kept = [pair for pair in old.earlier_types if pair[0] < since.isoformat()]
    until_then = [*kept, [since.isoformat(), old.type_in(add_months(since, -1))]] if since > dt.date.min else []
    return earlier_types_keeping(published, old, Database(data_type=new, earlier_types=until_then))
