"""Apache's and nginx's common and combined logs, with or without a virtual host and further fields, and EZproxy's.

A line is cut at its quotes, and the pieces at their spaces, which is several times faster than a pattern:

    host ip ident user [time] "request" status bytes "referrer" "user agent" anything
"""

import re
from collections import Counter

from ingest.readers import sql
from ingest.readers.layout import WEB_FIELDS, Check, Format, Layout, Sample

_SHAPE = re.compile(r'[^"]{0,500}(?:"" )?\[[^\]"]{10,40}\] "(?:[^"\\]|\\.)*" (?:\d{3}|-)(?: |$)')

_IP = r"(?:\d+\.\d+\.\d+\.\d+|(?:[0-9A-Fa-f:]*::|(?:[0-9A-Fa-f]+:){6})[0-9A-Fa-f:.]*)"
_HOP = rf"(?:{_IP}(?::\d+)?|\[{_IP}\](?::\d+)?|unknown)"
_HOPS = rf"{_HOP}(?: *, *{_HOP})*"
# Without quotes, a lone address with a port is an upstream server's, unless the port is as high as a client's.
_BARE_HOPS = rf"{_HOP}(?:, *{_HOP})+|{_IP}(?::[3-6]\d{{4}})?"
_MEDIA_TYPE = r"(?:application|text|image|audio|video)/[\w.+-]+"

# For a start with more or other words than usual: a syslog prefix, a list of addresses, a user name with spaces.
# The groups are the host, the addresses before the peer's, the peer and the user. The first pattern that fits decides.
_SYSLOG, _TIME = r"^(?:.*[a-zA-Z\]]: )?", r" +\[[^\[\]]+\] $"
_IDENT = r"(?:[A-Za-z][\w.-]*(?::\d+)? -|[\w-]+)"  # A host may stand before it.
_STARTS = (
    rf"{_SYSLOG}(?:([^\[]*?) )??((?:{_HOP}, *|{_IP} )*)({_HOP}) {_IDENT} ([^\[]*?){_TIME}",
    rf"{_SYSLOG}(?:([^\[]*?)(?:, *| ))??()([^ ,/]*[^ ,/-]) - ([^\[]*?){_TIME}",
    rf"^(?:(\S+) )?()(\S+) \S+ (\S+){_TIME}",
)
_LOGGED_TIME = r"regexp_extract(piece[1], '\[([^\[\]]+)\] $', 1)"
_FILLED_FROM = {
    **{"time": ("time_local",), "ip": ("remote_addr",), "user_id": ("remote_user",), "method": ("request",)},
    **{"url": ("request",), "status": ("status",), "bytes": ("body_bytes_sent",), "referrer": ("http_referer",)},
    "user_agent": ("http_user_agent",),
}


class AccessLog(Format):
    names = ("combined", "common", "vhost_combined", "apache", "nginx", "ezproxy")
    label = "Apache, nginx or EZproxy"

    def score(self, sample: Sample) -> int:
        return sample.matching(_SHAPE)

    def layout(self, sample: Sample) -> Layout:
        agent = _agent_piece(sample)
        steps = [
            {"piece": _pieces()},
            {
                "head": "string_split(piece[1], ' ')",
                "request": "string_split(piece[2], ' ')",
                "result": "string_split(piece[3], ' ')",
                "referrer": "piece[4]" if agent > 4 else "NULL::VARCHAR",
                "agent": f"piece[{agent}]" if agent else "NULL::VARCHAR",
            },
            # Nearly every line is plain at both ends, and is spared the rest of the work.
            {
                "utc_offset": "head[-2]",
                "plain_start": "len(head) = 6 AND starts_with(head[4], '[') AND NOT contains(head[1], ',')",
                "plain_end": "len(piece) = 7 AND len(result) = 4 AND piece[5] = ' ' AND piece[7] = ''"
                if agent == 6
                else "false",
            },
            {
                "who": f"CASE WHEN NOT plain_start THEN {_who()} END",
                "rest": f"CASE WHEN NOT plain_end THEN nullif({_rest(agent)}, '') END",
                "target": sql.request_url("piece[2]", "request"),
            },
            {
                "peer": "CASE WHEN plain_start THEN head[1] ELSE who.ip END",
                "user_name": """CASE WHEN plain_start THEN head[3]
                    WHEN starts_with(who.name, '- ') THEN ltrim(who.name, '- ') ELSE who.name END""",
            },
        ]
        fields = {
            "time": _time(),
            "ip": sql.given("peer"),
            "forwarded_for": _forwarded_for(),
            "user_id": f"CASE WHEN user_name NOT IN ('-', '') THEN {sql.unescaped('user_name')} END",
            "method": "upper(request[1])",
            "host": sql.given("who.host"),
            "url": sql.escapes_as_percent("target"),
            "status": sql.status("result[2]"),
            "bytes": sql.size("result[3]"),
            "referrer": sql.given("referrer"),
            "user_agent": f"CASE WHEN agent = '-' THEN '' ELSE {sql.unescaped('agent')} END",
            "content_type": f"""CASE WHEN contains(rest, '/')
                THEN nullif(regexp_extract(rest, '(?:^|[ "=])({_MEDIA_TYPE})', 1), '') END""",
            "extra": f"CASE WHEN rest IS NOT NULL THEN {sql.json_of({'trailing': 'rest'})} END",
        }
        logged = {
            "remote_addr": "peer",
            "ident": "CASE WHEN plain_start THEN head[2] END",
            "remote_user": "user_name",
            "time_local": _LOGGED_TIME,
            "request": "piece[2]",
            "status": "result[2]",
            "body_bytes_sent": "result[3]",
            "http_referer": "referrer",
            "http_user_agent": "agent",
            "trailing": "rest",
        }
        return Layout(
            self.name, fields, steps, _checks(agent), logged=logged, filled_from=_FILLED_FROM, expected=WEB_FIELDS
        )


def _agent_piece(sample: Sample) -> int:
    """Which piece is the user agent: the sixth, unless browsers' names are mostly in another.

    It is 0 for the common format with one further field in quotes, which never names a browser.
    """
    lines = [line.split('"', 20) for line in sample.records]
    places = Counter(
        number
        for pieces in lines
        for number, piece in enumerate(pieces, 1)
        if number % 2 == 0 and number > 2 and piece.startswith("Mozilla/")
    )
    if not places:
        return 0 if sum(len(pieces) == 5 for pieces in lines) > 0.8 * len(lines) else 6
    [(place, browsers)] = places.most_common(1)
    return place if browsers > places[6] and browsers * 4 > len(lines) else 6


def _pieces() -> str:
    """Apache writes an empty user name as two quotes."""
    escaped = sql.hex_escapes("text")
    return f"""string_split(CASE WHEN contains(text, '"" [') OR contains(text, '\\')
        THEN regexp_replace({escaped}, '^([^"]*) "" \\[', '\\1 - [') ELSE text END, '"')"""


def _who() -> str:
    """A virtual host's name before a plain start is spared the patterns. Some formats put addresses in parentheses."""
    start = "translate(piece[1], '()', '')"
    patterns = " ".join(
        f"WHEN regexp_matches({start}, '{each}') THEN regexp_extract({start}, '{each}', ['host', 'hops', 'ip', 'name'])"
        for each in _STARTS
    )
    return f"""CASE WHEN len(head) = 7 AND head[3] = '-' AND head[2] <> '-' AND head[1] >= 'a'
            AND head[1] NOT LIKE '%:%:%' AND NOT contains(head[1], ',')
        THEN {{'host': head[1], 'hops': '', 'ip': head[2], 'name': head[4]}} {patterns} END"""


def _time() -> str:
    usual_offset = """(utc_offset < '+24' OR utc_offset BETWEEN '-' AND '-24')
        AND (ends_with(utc_offset, '00]') OR ends_with(utc_offset, '30]'))"""
    return f"""coalesce(CASE WHEN {usual_offset} THEN try_strptime(head[-3] || utc_offset, '[%d/%b/%Y:%H:%M:%S%z]') END,
        {sql.any_time(_LOGGED_TIME)})"""


def _rest(agent: int) -> str:
    """The fields that the format does not name."""
    if not agent:
        return """trim(concat(array_to_string(result[4:], ' '), '"' || array_to_string(piece[4:], '"')))"""
    return f"""CASE WHEN len(piece) = {agent + 1} AND len(result) = 4 AND {agent} <= 6 THEN ltrim(piece[{agent + 1}])
        WHEN len(piece) = 3 AND len(result) = 3 THEN ''
        ELSE trim(concat(array_to_string(result[4:], ' '),
            CASE WHEN {agent} > 6 THEN array_to_string(piece[5:{agent - 1}], '"') END,
            array_to_string(piece[{agent + 1}:], '"'))) END"""


def _forwarded_for() -> str:
    """Addresses before the peer's, or in a further field."""
    start = "(?:^| |(?i:xff|forwarded.for)=)"
    return f"""CASE WHEN who.hops <> '' THEN regexp_replace(rtrim(who.hops, ', '), ',? +', ', ', 'g')
        WHEN rest <> '"-"' AND (contains(rest, '.') OR contains(rest, ':')) THEN coalesce(
            nullif(regexp_extract(rest, '{start}"({_HOPS})"', 1), ''),
            nullif(regexp_extract(rest, '{start}({_BARE_HOPS})(?: |$)', 1), '')) END"""


def _checks(agent: int) -> list[Check]:
    last = agent or 4
    quotes_astray = f"""len(piece) % 2 = 0 OR (len(piece) > 3 AND (len(piece) < {last} OR result[-1] <> ''
        OR (piece[5] <> '' AND NOT starts_with(piece[5], ' '))
        OR (piece[{last + 1}] <> '' AND piece[{last + 1}][1] NOT IN (' ', chr(9)))))"""
    return [
        Check("len(piece) = 1", "malformed", "It has no request in quotes."),
        Check(
            f"CASE WHEN NOT plain_end THEN {quotes_astray} END",
            "malformed",
            "A quote is missing or stray, or the line is cut short.",
        ),
        Check(
            "coalesce(peer, '') = '' OR head[-1] <> ''",
            "malformed",
            "It does not start with an address, a user and a time.",
        ),
        Check("result[1] <> '' OR event_status IS NULL", "malformed", "No status follows the request."),
        Check("event_url IS NULL", "malformed", "The request has no URL."),
    ]
