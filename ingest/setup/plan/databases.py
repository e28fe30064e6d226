"""A platform's databases."""

from ingest.setup.plan.drafts import Draft, find_by_key
from ingest.setup.records import Record
from reports.core.errors import shown
from reports.counter.vocabulary import ITEM_TYPE_OF_TITLE
from reports.models import Database, Platform

_DEFAULTS = {"key": "", "name": "", "data_type": "", "publisher": "", "from_log": False}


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
