"""Apache's and nginx's common and combined logs, with or without a virtual host and further fields, and EZproxy's.

A line is cut at its quotes, and the pieces at their spaces, which is several times faster than a pattern:

    host ip ident user [time] "request" status bytes "referrer" "user agent" anything
"""

import re
from dataclasses import replace

from ingest.readers import sql
from ingest.readers.formats import access_places, access_start
from ingest.readers.formats.looks import HOP, HOPS, IP, MEDIA_TYPE
from ingest.readers.layout import WEB_FIELDS, Check, Format, Layout, Sample

_SHAPE = re.compile(
    r'[^"]{0,500}(?:""\s+|"-" "-" )?\[[^\]"]{10,40}\]\s+"(?:[^"\\]|\\.)*"\s+(?:[\d.-]+\s+){0,3}(?:\d{3}|-)(?:\s|$)'
)
# Without quotes, a lone address with a port is an upstream server's, unless the port is as high as a client's.
_BARE_HOPS = rf"{HOP}(?:, *{HOP})+|{IP}(?::[3-6]\d{{4}})?"
_LOGGED_TIME = r"regexp_extract(piece[1], '\[([^\[\]]+)\] $', 1)"
_FILLED_FROM = {
    **{"time": "time_local", "ip": "remote_addr", "user_id": "remote_user", "method": "request", "url": "request"},
    **{"status": "status", "bytes": "body_bytes_sent", "referrer": "http_referer", "user_agent": "http_user_agent"},
}
# Fastly quotes its empty ident and user.
_QUOTED_DASHES = r'^([^"]*)"-" "-" \['
_UNQUOTED_DASHES = rf"regexp_replace(text, '{_QUOTED_DASHES}', '\1- - [')"
_TWO_STATUSES = (
    "Two statuses follow each request, and they differ. The first is read, so refusals may count as usage. Give its "
    "LogFormat or log_format string as the log format, to say which one the reader got."
)
_ADVICE = {"user_agent": "If it is Traefik's, set accessLog.fields.headers.names.User-Agent to keep."}
_COMMON_ADVICE = {"user_agent": "Have the server log the combined format."}


class AccessLog(Format):
    names = (
        "combined",
        "common",
        "vhost_combined",
        "apache",
        "nginx",
        "ezproxy",
        "traefik",
        "squid",
        "haproxy",
        "fastly",
    )
    label = "Apache, nginx or EZproxy"

    def score(self, sample: Sample) -> int:
        return sample.matching(_SHAPE)

    def layout(self, sample: Sample) -> Layout:
        lines = [re.sub(_QUOTED_DASHES, r"\1- - [", line) for line in sample.lines]
        quotes_dashes, sample = lines != sample.lines, replace(sample, lines=lines)
        agent, status = access_places.agent_piece(sample), access_places.status_word(sample)
        # A number that stands before the status is the size, unless that follows.
        size = f"result[{status + 1}]" if status == 2 else f"coalesce(nullif(result[{status + 1}], ''), result[2])"
        steps = [
            {"line_text": _UNQUOTED_DASHES if quotes_dashes else "text"},
            {"piece": _pieces("line_text")},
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
                "plain_start": access_start.IS_PLAIN,
                "plain_end": "len(piece) = 7 AND len(result) = 4 AND piece[5] = ' ' AND piece[7] = ''"
                if agent == 6
                else "false",
            },
            *access_start.STEPS,
            {
                "rest": f"CASE WHEN NOT plain_end THEN nullif({_rest(agent)}, '') END",
                "target": sql.request_url("piece[2]", "request"),
            },
        ]
        fields = {
            "time": _time(),
            "ip": sql.given("peer"),
            "forwarded_for": _forwarded_for(),
            "user_id": f"CASE WHEN user_name NOT IN ('-', '') THEN {sql.unescaped('user_name')} END",
            "method": "upper(request[1])",
            "host": sql.given("virtual_host"),
            "url": sql.escapes_as_percent("target"),
            "status": sql.status(f"result[{status}]"),
            "bytes": sql.size(size),
            "referrer": sql.given("referrer"),
            "user_agent": f"CASE WHEN agent = '-' THEN '' ELSE {sql.unescaped('agent')} END",
            "content_type": f"""CASE WHEN contains(rest, '/')
                THEN nullif(regexp_extract(rest, '(?:^|[ "=])({MEDIA_TYPE})', 1), '') END""",
            "extra": f"CASE WHEN rest IS NOT NULL THEN {sql.json_of({'trailing': 'rest'})} END",
        }
        logged = {
            "remote_addr": "peer",
            "ident": "CASE WHEN plain_start THEN head[2] END",
            "remote_user": "user_name",
            "time_local": _LOGGED_TIME,
            "request": "piece[2]",
            "status": f"result[{status}]",
            "body_bytes_sent": size,
            "http_referer": "referrer",
            "http_user_agent": "agent",
            "trailing": "rest",
        }
        # The common format has no place for the user agent.
        is_combined = agent and sum(line.count('"') >= agent for line in sample.records) * 2 > len(sample.records)
        lacking = () if is_combined else ("user_agent", "referrer")
        filled_from = {field: (name,) for field, name in _FILLED_FROM.items() if field not in lacking}
        expected = tuple(name for name in WEB_FIELDS if name not in lacking)
        return Layout(
            self.name,
            fields,
            steps,
            _checks(agent),
            logged=logged,
            filled_from=filled_from,
            expected=expected,
            advice=_ADVICE if is_combined else _COMMON_ADVICE,
            doubts={"two_statuses": _TWO_STATUSES} if access_places.has_two_statuses(sample) else {},
        )


def _pieces(line: str) -> str:
    """Apache writes an empty user name as two quotes. Outside quotes, any spacing becomes one space."""
    escaped = sql.hex_escapes(line)
    pieces = f"""string_split(CASE WHEN contains({line}, '"" [') OR contains({line}, '\\')
        THEN regexp_replace({escaped}, '^([^"]*) "" \\[', '\\1 - [') ELSE {line} END, '"')"""
    return f"""CASE WHEN contains({line}, '  ') OR contains({line}, chr(9)) THEN list_transform({pieces},
            lambda piece, place: CASE WHEN place % 2 = 0 THEN piece ELSE regexp_replace(piece, '[ \\t]+', ' ', 'g') END)
        ELSE {pieces} END"""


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
    start = "(?:^| |(?i:xff|forwarded.for|real.?ip|client.?ip)=)"
    return f"""CASE WHEN hops <> '' THEN hops
        WHEN rest <> '"-"' AND (contains(rest, '.') OR contains(rest, ':')) THEN coalesce(
            nullif(regexp_extract(rest, '{start}"({HOPS})"', 1), ''),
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
