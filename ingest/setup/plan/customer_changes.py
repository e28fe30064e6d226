"""What a load's changes to institutions mean for counting."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from ingest.counting.staleness import CustomerChange
from ingest.setup.plan.drafts import Draft
from ingest.setup.plan.history import ALWAYS, first_difference
from ingest.setup.records import Values

# Counting reads none of these.
_DESCRIPTIVE = {"name", "ror", "isni", "ringgold", "renewal_date", "account_owner", "contacts", "credentials"}
_NOBODY: Values = {"customer_id": "", "identifiers": [], "ip_ranges": frozenset()}


def customer_changes(drafts: Iterable[Draft]) -> dict[dt.date, CustomerChange]:
    """By the first day that each concerns."""
    changes: dict[dt.date, CustomerChange] = defaultdict(CustomerChange)
    for draft in drafts:
        old, new = draft.old or _NOBODY, draft.new
        for field in set(draft.differing()) - _DESCRIPTIVE:
            if field == "ip_ranges":
                spans = {period.value for period in old[field] ^ new[field]}
                changes[first_difference(old[field], new[field])].ip_ranges |= spans
            elif field in ("customer_id", "identifiers"):
                changes[ALWAYS].names |= _names(old) ^ _names(new)
                # Whether a number is its id in OJS depends on its other identifiers.
                changes[ALWAYS].names |= set(filter(str.isdigit, _names(new)))
            elif not draft.old:
                continue  # A new institution has usage only through its names and ranges.
            elif field == "member_of":
                changes[first_difference(old[field], new[field])].institutions.add(draft.ref)
            else:  # Whatever it has, had or could have may be attributed otherwise.
                changes[ALWAYS].institutions.add(draft.ref)
                if field != "country":
                    changes[ALWAYS].names |= _names(old) | _names(new)
                    changes[ALWAYS].ip_ranges |= {period.value for period in old["ip_ranges"] | new["ip_ranges"]}
    return changes


def _names(values: Values) -> set[str]:
    return {values["customer_id"], *values["identifiers"]}
