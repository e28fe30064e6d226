"""Recognises a JSON web log's keys under names that people chose. Name and values must both leave no doubt."""

import re
from collections.abc import Collection

from ingest.readers.formats.looks import HOPS
from ingest.readers.layout import Sample
from reports.core.tables import column_name

_SIDE = "(?:http|req|request)*"
# By an event's field: the letters of a key's path, and its values.
_KEYS = {
    "status": ("(?:http|res|resp|response|sc)*status(?:code)?|(?:http|res|resp|response)+code", r"[1-5]\d\d|0"),
    "user_agent": (f"(?:{_SIDE}|cs|client)(?:headers?)?useragent(?:original|string)?", ".*"),
    "ip": (f"{_SIDE}(?:(?:client|remote|source|src|peer|c)(?:ip|ipaddress|addr|address|host)|ip|ipaddr(?:ess)?)", HOPS),
    "forwarded_for": (f"{_SIDE}(?:headers?)?(?:x?forwardedfor|xff)", HOPS),
    "method": (f"(?:{_SIDE}|cs)(?:method|verb)", "[A-Za-z]{3,9}"),
    "referrer": (f"{_SIDE}(?:headers?)?referr?er", ".*"),
    "query": (f"(?:{_SIDE}|url|uri|csuri)(?:query(?:string|str|params)?|qs|args)", r"\??[^\s=]+=\S*"),
}
# An event's own names. They are for a log that nothing but `log_fields` makes readable.
_EVENT_KEYS = ("user_id", "user_cookie", "session_id", "customer_id", "country", "content_type")


def recognised(sample: Sample, taken: Collection[str]) -> dict[str, str]:
    """The path for each field that exactly one path fits, apart from those that are `taken`."""
    letters = {path: column_name(path) for path in sample.paths if path not in taken}
    found = {}
    for field, (name, look) in _KEYS.items():
        paths = [path for path in letters if re.fullmatch(name, letters[path]) and _mostly(look, path, sample)]
        if len(paths) == 1:
            found[field] = paths[0]
    if {"time", "url"} <= sample.log_fields.keys():
        found |= {field: field for field in _EVENT_KEYS if field in letters}
    return found


def _mostly(look: str, path: str, sample: Sample) -> bool:
    logged = (each.get(path) for each in sample.flat_objects)
    values = [value[0] if value and isinstance(value, list) else value for value in logged]
    given = [str(value)[:200] for value in values if value not in (None, "", "-")]
    return sum(bool(re.fullmatch(look, value)) for value in given) > 0.8 * len(given)
