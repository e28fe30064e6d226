"""The Access_Type that a work's licences give it."""

import datetime as dt
import re
from typing import NamedTuple

FREE_TO_READ = "free_to_read"
_OPEN = re.compile(
    r"creativecommons\.org/(?:licenses|publicdomain)/|opendatacommons\.org/|/open-government-licence|/authorchoice",
    re.IGNORECASE,
)
# Elsevier's licence for its open archive lets anyone read, but is not open access.
_FREE = re.compile(rf"^{FREE_TO_READ}$|elsevier\.com/open-access/userlicense", re.IGNORECASE)


class Licence(NamedTuple):
    url: str
    applies_to: str = ""
    start: dt.date | None = None
    end: dt.date | None = None


def access_from(
    licences: list[Licence], published: dt.date | None, is_manuscript: bool
) -> tuple[str, dict[dt.date, str]]:
    """The first Access_Type, and those that follow from later days. A licence that we do not know says nothing."""
    versions = ("", "vor", "unspecified", *(["am"] if is_manuscript else []))
    periods = [
        (
            each.start if each.start and each.start > (published or dt.date.min) else dt.date.min,
            each.end + dt.timedelta(days=1) if each.end and each.end < dt.date.max else dt.date.max,
            "Open" if _OPEN.search(each.url) else "Free_To_Read",
        )
        for each in licences[:100]
        if each.applies_to.lower() in versions and (_OPEN.search(each.url) or _FREE.search(each.url))
    ]
    if not periods:
        return "", {}
    changes: dict[dt.date, str] = {}
    before = ""
    for day in sorted({dt.date.min, *(day for start, end, _ in periods for day in (start, end))} - {dt.date.max}):
        holding = {access_type for start, end, access_type in periods if start <= day < end}
        now = "Open" if "Open" in holding else "Free_To_Read" if holding else "Controlled"
        if now != before:
            changes[day] = before = now
    return changes.pop(dt.date.min), changes
