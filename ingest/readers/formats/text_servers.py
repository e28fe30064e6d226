"""The servers and CDNs that log text in an order of their own."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ingest.readers import sql
from ingest.readers.formats.looks import HOPS, MEDIA_TYPE, USER_AGENT
from ingest.readers.formats.web import WebFields, no_request
from ingest.readers.layout import Check, Format, Layout, Sample


class Columns(NamedTuple):
    steps: Sequence[Mapping[str, str]]
    values: Mapping[str, str]  # By nginx's names. The time is `time_logged`.
    misfit: str
    is_no_request: str = "false"


@dataclass(frozen=True, eq=False)
class TextLog(Format):
    names: tuple[str, ...]
    label: str
    shape: re.Pattern[str]
    columns: Callable[[list[re.Match[str]]], Columns]  # Takes the sample's lines that have the shape.
    read_time: Callable[[str], str]
    agent_advice: str = "Have the server log it."

    def score(self, sample: Sample) -> int:
        return sample.matching(self.shape)

    def layout(self, sample: Sample) -> Layout:
        columns = self.columns([match for line in sample.records if (match := self.shape.match(line))])
        values = {name: f"value_{place}" for place, name in enumerate(columns.values)}
        steps = [*columns.steps, {values[name]: value for name, value in columns.values.items()}]
        misfit = Check(columns.misfit, "malformed", f"It does not have the fields of {self.label}.")
        checks = [no_request(columns.is_no_request), misfit]
        web, time = WebFields(values), self.read_time(values["time_logged"])
        return web.layout(
            self.name, steps, checks, time, ["time_logged"], web.expected, {"user_agent": self.agent_advice}
        )


def _commonest(numbers: list[int], default: int) -> int:
    return Counter(numbers).most_common(1)[0][0] if numbers else default


_PIECES = {"piece": """string_split(text, '"')"""}
_ENVOY = re.compile(
    r'\[\d{4}-[^\]]+\] "[^"]*" \d+ (?P<details>(?:[^\s"]+ |"[^"]*" ){1,6}?)\d+ \d+ [\d-]+ [\d-]+ '
    rf'"(?:-|{HOPS})" "[^"]*" "[^"]*" "[^"]*" "[^"]*"(?P<istio> ?\S+ \S+ \S+:\d+ \S+:\d+)?'
)


def _envoy(lines: list[re.Match[str]]) -> Columns:
    """[time] "request" status flags 4 numbers "forwarded for" "user agent" "id" "host" "upstream"

    Istio adds details after the flags, some in quotes, and at the end five addresses and names.
    """
    numbers = 3 + _commonest([line["details"].count('"') for line in lines], 0)
    values = {
        "time_logged": "piece[1][2:-3]",
        "request": "piece[2]",
        "status": "split_part(piece[3], ' ', 2)",
        "bytes_sent": f"split_part(piece[{numbers}], ' ', -4)",
        "http_x_forwarded_for": f"piece[{numbers + 1}]",
        "http_user_agent": f"piece[{numbers + 3}]",
        "host": f"piece[{numbers + 7}]",
    }
    if sum(bool(line["istio"]) for line in lines) * 2 > len(lines):
        values["remote_addr"] = f"split_part(ltrim(piece[{numbers + 10}]), ' ', 4)"
    between = " OR ".join(f"piece[{numbers + place}] <> ' '" for place in (2, 4, 6, 8))
    return Columns([_PIECES], values, f"len(piece) < {numbers + 10} OR {between}")


_HAPROXY = re.compile(
    r'[^"{]{0,300}:\d+ \[[^\]]+\] \S+ \S+ [\d/+-]+ -?\d+ \+?\d+ \S+ \S+ \S{4} [\d/+]+ \d+/\d+ '
    r'(?P<captures>\{[^"]*\} )?"'
)
_CAPTURES = {
    "http_user_agent": USER_AGENT,
    "http_x_forwarded_for": re.compile(f"{HOPS}$"),
    "sent_http_content_type": re.compile(MEDIA_TYPE),
    "http_referer": re.compile("https?://"),
}


def _haproxy(lines: list[re.Match[str]]) -> Columns:
    """client:port [time] frontend backend timers status bytes 2 cookies state 2 counts {headers} {headers} "request"

    Captured headers have no names, and so the sample's values tell which is which.
    """
    steps = [
        _PIECES,
        {"part": "string_split(piece[1], ' {')"},
        {
            "word": "string_split(rtrim(part[1]), ' ')",
            "capture": "string_split(replace(rtrim(array_to_string(part[2:], '|')), '}', ''), '|')",
        },
    ]
    values = {
        "time_logged": "word[-11][2:-2]",
        "remote_addr": sql.without_port("word[-12]"),
        "status": "word[-7]",
        "bytes_sent": "word[-6]",
        "request": _hashes_as_percent("piece[2]"),
        "frontend": "word[-10]",
    }
    rows = [re.split(r"\||\} \{", line["captures"][1:-2])[:30] for line in lines if line["captures"]]
    for place in range(_commonest([len(row) for row in rows], 0)):
        given = [row[place] for row in rows if len(row) > place and row[place]]
        fitting = (name for name, look in _CAPTURES.items() if sum(map(bool, map(look.match, given))) * 2 > len(given))
        name = next((name for name in fitting if name not in values), f"capture_{place + 1}")
        escaped = f"replace(capture[{place + 1}], '%', '%25')"
        values[name] = f"""CASE WHEN contains(capture[{place + 1}], '#')
            THEN {sql.percent_decoded(f"({_hashes_as_percent(escaped)})")} ELSE capture[{place + 1}] END"""
    misfit = "len(piece) < 3 OR len(word) < 12 OR word[-11] NOT LIKE '[%]'"
    return Columns(
        steps, values, misfit, "len(piece) = 1 AND regexp_matches(text, '(Proxy|Server) \\S+ (started|is )')"
    )


def _hashes_as_percent(value: str) -> str:
    """HAProxy writes #22 for a quote."""
    respelled = rf"regexp_replace({value}, '#([0-9A-F]{{2}})', '%\1', 'g')"
    return f"CASE WHEN contains({value}, '#') THEN {respelled} ELSE {value} END"


def _haproxy_time(value: str) -> str:
    return f"coalesce(try_strptime({value}, '%d/%b/%Y:%H:%M:%S.%g')::TIMESTAMPTZ, {sql.apache_time(value)})"


def _squid(lines: list[re.Match[str]]) -> Columns:
    """time duration client result/status bytes method URL user hierarchy/peer content-type"""
    values = {
        **{"time_logged": "word[1]", "remote_addr": "word[3]", "status": "split_part(word[4], '/', 2)"},
        **{"bytes_sent": "word[5]", "request_method": "word[6]", "request_uri": "word[7]"},
        **{"remote_user": sql.percent_decoded("word[8]"), "sent_http_content_type": "word[10]"},
    }
    steps = [{"word": "list_filter(string_split(text, ' '), lambda word: word <> '')"}]
    return Columns(steps, values, "len(word) < 10 OR NOT contains(word[9], '/')")


_BUNNY = (
    *("cache_status", "status", "time_logged", "bytes_sent", "pull_zone", "remote_addr", "http_referer"),
    *("request_uri", "", "http_user_agent", "", "geoip_country_code"),
)


def _bunny(lines: list[re.Match[str]]) -> Columns:
    """Its extended logging adds fields at the end."""
    width = _commonest([line.string.count("|") + 1 for line in lines], len(_BUNNY))
    values = {name: f"cell[{place}]" for place, name in enumerate(_BUNNY, 1) if name}
    return Columns([{"cell": "string_split(text, '|')"}], values, f"len(cell) <> {width}")


def _s3(lines: list[re.Match[str]]) -> Columns:
    """owner bucket [time] ip requester id operation key "request" status error bytes 3 numbers "referrer" "user agent"

    The requester is no reader: for a signed URL, it is the site that signed it.
    """
    # Any empty field may be a bare dash, the referrer too.
    quoted = r"""CASE WHEN contains(text, '" "') THEN text
        ELSE regexp_replace(text, '^([^"]*"[^"]*"(?: \S+){6}) - "', '\1 "-" "') END"""
    steps = [
        {"piece": f"""string_split({quoted}, '"')"""},
        {"word": "string_split(piece[1], ' ')", "result": "string_split(piece[3], ' ')"},
    ]
    values = {
        **{"time_logged": "word[3][2:] || ' ' || word[4][:-2]", "remote_addr": "word[5]", "request": "piece[2]"},
        **{"status": "result[2]", "bytes_sent": "result[4]", "http_referer": "piece[4]"},
        "http_user_agent": """CASE WHEN len(piece) = 7 THEN piece[6] ELSE array_to_string(piece[6:-2], '"') END""",
        **{"bucket": "word[2]", "requester": "word[6]", "operation": "word[8]"},
    }
    own_work = r"regexp_matches(word[8], '^(S3|BATCH)\.|^REST\.COPY\.')"
    return Columns(steps, values, "len(piece) < 7 OR len(word) <> 10 OR len(result) <> 8 OR piece[5] <> ' '", own_work)


TEXT_SERVERS = (
    TextLog(("envoy", "istio"), "Envoy or Istio", _ENVOY, _envoy, sql.iso_time),
    TextLog(
        ("haproxy",),
        "HAProxy's httplog",
        _HAPROXY,
        _haproxy,
        _haproxy_time,
        "Add to HAProxy's frontend: capture request header User-Agent len 512",
    ),
    TextLog(
        ("squid",),
        "Squid's native log",
        re.compile(r" *\d{9,10}\.\d+ +-?\d+ +\S+ +\w+/\d{3} +\d+ +\S+ +\S+ +\S+ +\w+/"),
        _squid,
        sql.epoch_time,
        "Have Squid log its format combined.",
    ),
    TextLog(
        ("bunny", "bunnycdn"),
        "BunnyCDN",
        re.compile(r"[A-Z_-]+\|\d{1,3}\|\d{10,13}\|\d+\|\d+(?:\|[^|]*){7}"),
        _bunny,
        sql.epoch_time,
    ),
    TextLog(
        ("s3",),
        "Amazon S3's access log",
        re.compile(r"\S+ \S+ \[[^\]]+\] \S+ \S+ \S+ [A-Z0-9]+\.[\w.]+ \S+ [\"-]"),
        _s3,
        sql.apache_time,
    ),
)
