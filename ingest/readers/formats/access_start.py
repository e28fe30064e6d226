"""What stands before the time in an access log. Mostly it is `ip ident user`, but servers add, drop and move fields.

The steps take `piece` and `head`, the words before the request.
They give `peer`, `hops`, `virtual_host` and `user_name`.
"""

from ingest.readers.formats.looks import HOP, IP, is_ip_address

_SYSLOG = r"^(?:.*[a-zA-Z\]]: )?"
_WORDS = r"(?:[^\[]|\[\S*\])*"  # A bracket that stays open is the time of a line that was cut short.
# The groups are the host, the addresses before the peer's, the peer, and the rest. The first pattern that fits decides.
_STARTS = (
    rf"{_SYSLOG}(?:({IP}:(?:80|443|8\d{{3}})) )()({IP})( {_WORDS}|)$",
    rf"{_SYSLOG}(?:({_WORDS}?) )??((?:{HOP}, *|{IP} )*)({HOP})( {_WORDS}|)$",
    rf"{_SYSLOG}(?:([^\[]*?)(?:, *| ))??()([^ ,/]*[^ ,/-])( - [^\[]*)$",
    r"^(?:(\S+) )?()(\S+)( \S+ \S+)$",
)
# Further fields, which no reader is called: numbers, hosts, ids, key=value, words in capitals or brackets, schemes.
_NO_NAME = rf"(?:{HOP},?|[\d.]+(?:m?s)?|[\w-]+(?:\.[\w-]+)+(?::\d+)?|[0-9a-f-]{{16,}}|\S+=\S*|[A-Z_]+|\[\S*\]|https?)"
# After a public address, such a one is the balancer's or the server's own.
_PRIVATE = r"^(10\.|127\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|f[cd]\w\w:|::1$)"
_USER = rf"^(?: {_NO_NAME})* \S+ (\S.*?)(?: (?:{_NO_NAME}|-))*$"


def _split() -> str:
    """A virtual host's name before a plain start is spared the patterns."""
    patterns = " ".join(
        f"WHEN regexp_matches(start, '{each}') THEN regexp_extract(start, '{each}', ['host', 'hops', 'ip', 'rest'])"
        for each in _STARTS
    )
    return f"""CASE WHEN plain_start THEN NULL
        WHEN has_host THEN {{'host': head[1], 'hops': '', 'ip': head[2], 'rest': ''}} {patterns} END"""


IS_PLAIN = f"""CASE WHEN len(head) = 6 AND starts_with(head[4], '[') AND NOT contains(head[1], ',')
    THEN NOT ({is_ip_address("head[2]")} OR {is_ip_address("head[3]")}) ELSE false END"""
_HAS_HOST = f"""CASE WHEN len(head) = 7 AND head[3] = '-' AND head[2] <> '-' AND head[1] >= 'a'
    AND head[1] NOT LIKE '%:%:%' AND NOT contains(head[1], ',')
    THEN {is_ip_address("head[2]")} AND NOT {is_ip_address("head[4]")} ELSE false END"""

STEPS = (
    {"has_host": _HAS_HOST},
    # Some formats put addresses in parentheses.
    {
        "start": r"""CASE WHEN NOT (plain_start OR has_host)
            THEN trim(regexp_replace(translate(piece[1], '()', ''), '\[[^\[\]]+\] $', '')) END"""
    },
    {"who": _split()},
    {
        # The ident and the user follow the last address that has two words after it.
        "names": rf"""CASE WHEN who.rest NOT IN ('', ' - -')
            THEN regexp_replace(who.rest, '^.* {HOP}( \S+ \S)', '\1') END""",
        "later_hops": rf"""CASE WHEN who.rest NOT IN ('', ' - -')
            THEN regexp_extract(who.rest, ' ({IP}(?::\d+)?(?:, *{HOP})*)(?: |$)', 1) END""",
    },
    {
        "named": f"""CASE WHEN regexp_matches(names, '^ \\S+$') THEN names[2:]
            ELSE regexp_replace(regexp_extract(names, '{_USER}', 1), '^(- )+', '') END"""
    },
    {
        "peer": "CASE WHEN plain_start THEN head[1] ELSE who.ip END",
        "hops": f"""CASE WHEN who.hops <> '' THEN regexp_replace(rtrim(who.hops, ', '), ',? +', ', ', 'g')
            WHEN NOT regexp_matches(later_hops, '{_PRIVATE}') OR regexp_matches(who.ip, '{_PRIVATE}')
            THEN later_hops END""",
        "virtual_host": "who.host",
        "user_name": f"""CASE WHEN plain_start THEN head[3] WHEN has_host THEN head[4]
            WHEN NOT {is_ip_address("split_part(named, ' ', 1)")} THEN named END""",
    },
)
