"""Imperva's Cloud WAF, in CEF and LEEF: a header between bars, then key=value. `w3c` reads its third format."""

import re

from ingest.duck import literal
from ingest.readers import sql
from ingest.readers.formats.web import WebFields, no_request
from ingest.readers.layout import Check, Format, Layout, Sample

W3C_FIELDS = frozenset(("s-siteid", "s-suid", "cs-vid", "cs-clapp", "s-accountname"))

_SHAPE = re.compile(r".{0,200}?\b(?:CEF|LEEF):[\d.]+\|(?:Incapsula|Imperva[^|]*)\|SIEMintegration\|")
_FILE_HEADER = r"(?i)(?:startTime|endTime|accountId|configId|format|checksum|publicKeyId):\S*$|\|==\|$"
_KEY = re.compile(r"[\s|](\w{1,40})=")
_MOST_KEYS = 100
# By nginx's name: CEF's key, and LEEF's where it differs. Their letter case varies.
_KEYS = {
    "time_logged": ("start",),
    "remote_addr": ("src",),
    "http_x_forwarded_for": ("xff",),
    "http_user_agent": ("requestClientApplication",),
    "http_referer": ("ref",),
    "request_method": ("requestMethod",),
    "uri": ("request", "url"),
    "args": ("qstr",),
    "status": ("cn1",),
    "bytes_sent": ("in",),
    "geoip_country_code": ("ccode", "calCountryOrRegion"),
    "act": ("act", "cat"),
}
_ONE_WORD = ("start", "src", "requestmethod", "cn1", "in", "ccode", "calcountryorregion", "act", "cat")


class Imperva(Format):
    names = ("imperva", "incapsula")
    label = "Imperva, as CEF or LEEF"

    def score(self, sample: Sample) -> int:
        events = sample.matching(_SHAPE)
        return events and events + sample.matching(re.compile(_FILE_HEADER))

    def layout(self, sample: Sample) -> Layout:
        seen = sorted({key for line in sample.records for key in _KEY.findall(line)})[:_MOST_KEYS]
        spellings = {
            name: [key for key in seen if key.lower() in map(str.lower, keys)] or [keys[0]]
            for name, keys in _KEYS.items()
        }
        logged = {name: f"coalesce({', '.join(map(_value, keys))})" for name, keys in spellings.items()}
        if spellings["http_user_agent"][0] in seen:
            logged["http_user_agent"] = f"coalesce({logged['http_user_agent']}, '')"
        # chr(3) stands for an equals sign within a value.
        pairs = r"regexp_replace(replace(replace(text, chr(9), ' '), '\=', chr(3)), '^[^=]*\|', ' ')"
        steps = [{"pairs": pairs}, {f"value_{name}": value for name, value in logged.items()}]
        values = {name: f"value_{name}" for name in logged} | {"uri": f"({sql.with_scheme('value_uri')})"}
        others = {key.lower(): key for key in seen if not any(key in keys for keys in spellings.values())}
        others = {name: key for name, key in others.items() if name not in values}
        web = WebFields(
            {f"other_{name}": _value(key) for name, key in others.items()} | values,
            {f"other_{name}": key for name, key in others.items()}
            | {name: keys[0] for name, keys in spellings.items()},
            unkept=[f"other_{name}" for name in others],
        )
        return web.layout(self.name, steps, checks("value_act"), sql.epoch_time("value_time_logged"), ["time_logged"])


def checks(action: str) -> list[Check]:
    """A request that Imperva stopped got no content, whatever its status."""
    return [
        no_request(f"strlen(text) < 100 AND regexp_matches(text, {literal(f'^(?:{_FILE_HEADER})')})"),
        no_request(f"regexp_matches({action}, '^REQ_(BLOCKED|CHALLENGE|BAD)')"),
    ]


def _value(key: str) -> str:
    """It ends before the next key."""
    rest = f"split_part(pairs, ' {key}=', 2)"
    if key.lower() in _ONE_WORD:
        return f"nullif(split_part({rest}, ' ', 1), '')"
    with_next_key = f"split_part({rest} || ' =', '=', 1)"
    value = rf"regexp_replace({with_next_key}, ' \w*$', '')"
    return f"CASE WHEN contains(pairs, ' {key}=') THEN replace({value}, chr(3), '=') END"
