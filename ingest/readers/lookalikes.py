"""Guesses, from a few values, which logged field holds an event's. It only suggests: nothing is read so."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple


class _Look(NamedTuple):
    value: str
    likely_name: str
    other_name: str  # Of fields whose values look the same
    least_share: float = 0.8


_LOOKS = {
    "time": _Look(
        r"\d{4}-\d\d-\d\d[T ]\d\d:|\[?\d\d/\w{3}/\d{4}:|[12]\d{9}(\d{3}){0,3}(\.\d+)?$",
        "time|start|ts$",
        "id$|size|bytes",
    ),
    "url": _Look(r"([A-Z]+ )?(/|https?://[^/]+/)", "ur[il]|path|request", "refer|upstream|file|origin|location|root"),
    "method": _Look(r"(?i)(GET|POST|HEAD|PUT|DELETE|OPTIONS)$", "method|verb", "upstream|origin"),
    "status": _Look(
        r"(20[0-6]|30[1-478]|4[0-2]\d|499|50[0-4])( [A-Z][A-Za-z -]+)?$",
        "status|code|result|outcome",
        "byte|size|len|port|time|ms$|dur|took|latency|count|id$",
    ),
    "ip": _Look(
        r"(\d{1,3}\.){3}\d{1,3}\b|\[?[0-9a-fA-F]{0,4}(:[0-9a-fA-F]{0,4}){2,7}(?<!\d\d:\d\d:\d\d)(\]|,|$)",
        "client|remote|peer|visitor",
        "server|upstream|local|backend|edge|origin|dest|target|version|^s-ip|^host",
    ),
    "user_agent": _Look(r"Mozilla/", "agent|ua$", "^$", least_share=0.2),
}


def lookalikes(lines: Sequence[Mapping[str, str]], names: Collection[str]) -> dict[str, str]:
    """For each of an event's main fields, the one of the logged `names` that looks most like it."""
    values = {
        name: [line[name].lstrip('["') for line in lines if line.get(name, "-") not in ("", "-")] for name in names
    }
    found = {}
    for field, look in _LOOKS.items():
        fitting = [
            name
            for name, seen in values.items()
            if not re.search(look.other_name, name.lower())
            and sum(bool(re.match(look.value, value)) for value in seen) >= max(look.least_share * len(seen), 1)
        ]
        ranked = [(bool(re.search(look.likely_name, name.lower())), len(set(values[name])), name) for name in fitting]
        if ranked:
            found[field] = max(ranked)[-1]
    return found
