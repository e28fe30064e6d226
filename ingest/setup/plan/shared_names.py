"""Warns of a name that several institutions have, since events that give it may reach the wrong library."""

from collections import defaultdict
from collections.abc import Collection

from ingest.setup.plan.drafts import Draft
from reports.core.errors import shown

_MOST_NAMED = 5


def warn_of_shared_names(drafts: Collection[Draft]) -> None:
    holders: dict[str, list[Draft]] = defaultdict(list)
    for draft in drafts:
        for name in dict.fromkeys([draft.new["customer_id"], *draft.new["identifiers"]]):
            holders[name].append(draft)
    for name, sharing in holders.items():
        if len(sharing) > 1 and (record := next((each.record for each in sharing if each.record), None)):
            keys = [each.new["customer_id"] for each in sharing]
            listed = ", ".join(keys[:_MOST_NAMED]) + (", …" if len(keys) > _MOST_NAMED else "")
            record.warn("identifiers", f"{shown(name)} fits several institutions ({listed}). {_effect(name, keys)}")


def _effect(name: str, keys: list[str]) -> str:
    text = "An event that gives it counts for " + ("the one whose customer id it is" if name in keys else "each")
    if not name.isdigit():
        return text
    in_ojs = "the one whose identifier it is" if len(set(keys) - {name}) == 1 else "none of them"
    return (
        f"{text}, and a line of OJS's log for {in_ojs}. OJS's ids belong to one platform, so write the platform's id "
        f"before each, as in my_platform:{name}"
    )
