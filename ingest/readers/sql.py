"""SQL expressions that formats share. Each leaves costly work to the few lines that need it."""

from collections.abc import Mapping

from ingest.duck import literal


def given(value: str) -> str:
    """Logs write "-" or nothing for what they lack."""
    return f"CASE WHEN {value} <> '-' AND {value} <> '' THEN {value} END"


def agent(value: str) -> str:
    """A web log that records the user agent says with "" that there was none, which marks a robot.

    Fastly writes (null) for a header that was not sent.
    """
    return f"CASE WHEN {value} = '-' OR {value} = '(null)' THEN '' ELSE {value} END"


def percent_decoded(value: str) -> str:
    return f"CASE WHEN contains({value}, '%') THEN coalesce(try(url_decode({value})), {value}) ELSE {value} END"


def hex_escapes(line: str) -> str:
    r"""Apache's \" and \\ as nginx writes them, so that every quote left in the line is a delimiter."""
    return rf"""CASE WHEN contains({line}, '\') THEN replace(replace({line}, '\\', '\x5C'), '\"', '\x22')
        ELSE {line} END"""


def escapes_as_percent(value: str) -> str:
    return rf"""CASE WHEN contains({value}, '\x') THEN regexp_replace({value}, '\\x([0-9A-Fa-f]{{2}})', '%\1', 'g')
        ELSE {value} END"""


def unescaped(value: str) -> str:
    encoded = rf"regexp_replace(replace({value}, '%', '%25'), '\\x([0-9A-Fa-f]{{2}})', '%\1', 'g')"
    return rf"CASE WHEN contains({value}, '\x') THEN coalesce(try(url_decode({encoded})), {value}) ELSE {value} END"


def request_url(request: str, words: str) -> str:
    """The URL of "GET /a HTTP/1.1", whose `words` are given. It may hold spaces, and the protocol may be missing."""
    return f"""CASE WHEN len({words}) = 3 AND starts_with({words}[3], 'HTTP/') THEN {words}[2]
        ELSE nullif(replace(regexp_extract({request}, '^[A-Za-z]+ +(.*?)(?: +HTTP/[0-9.]+)? *$', 1), ' ', '%20'), '')
        END"""


def with_query(path: str, query: str) -> str:
    return f"CASE WHEN {query} NOT IN ('', '-', '?') THEN {path} || '?' || ltrim({query}, '?') ELSE {path} END"


def peer_and_hops(chain: str) -> tuple[str, str]:
    """The last of a list of IP addresses, which the server's own proxy added, and those before it."""
    listed = f"contains({chain}, ',')"
    return (
        f"CASE WHEN {listed} THEN trim(split_part({chain}, ',', -1)) ELSE {chain} END",
        f"CASE WHEN {listed} THEN nullif(regexp_extract({chain}, '^(.*),', 1), '') END",
    )


def without_port(address: str) -> str:
    """For a format that always logs a port. Only that tells it from the last group of an IPv6 address."""
    return f"rtrim({address}, '0123456789')[:-2]"


def with_scheme(url: str) -> str:
    """For a URL that is logged as example.org/a."""
    return f"""CASE WHEN {url} IN ('', '-') OR regexp_matches({url}, '^(/|https?://)') THEN {url}
        ELSE 'https://' || {url} END"""


def status(value: str) -> str:
    return f"try_cast({value} AS SMALLINT)"


def size(value: str) -> str:
    return f"try_cast({value} AS BIGINT)"


def apache_time(value: str) -> str:
    return with_real_offset(value, _apache_time(value))


def _apache_time(value: str) -> str:
    """15/Jan/2025:10:00:00 +0100, or an ISO time in its place. Month names are English in every locale."""
    return f"""coalesce(try_strptime({value}, '%d/%b/%Y:%H:%M:%S %z'),
        try_strptime({value}, '%d/%b/%Y:%H:%M:%S.%f %z'),
        try_strptime({value}, '%d/%b/%Y:%H:%M:%S')::TIMESTAMPTZ, {_iso_time(value)})"""


def iso_time(value: str) -> str:
    return with_real_offset(value, _iso_time(value))


def _iso_time(value: str) -> str:
    """Without an offset it is in the platform's zone."""
    return f"try_cast({value} AS TIMESTAMPTZ)"


def with_real_offset(value: str, time: str) -> str:
    """DuckDB takes any digits as an offset, so that +9900 would move a line by four days, and BST as Bangladesh's."""
    offset = r"[+-](?:(?:2[4-9]|[3-9]\d)(?::?\d\d)?|\d\d:?[6-9]\d)"
    impossible = rf":[\d.,]+ ?(?:{offset}|(?i:[ABCINPS]ST|ACT|ART|ECT))\]?$"
    return f"CASE WHEN ends_with({value}, 'Z') OR NOT regexp_matches({value}, '{impossible}') THEN {time} END"


def epoch_time(value: str) -> str:
    """Seconds, milliseconds, microseconds or nanoseconds since 1970. Their sizes tell them apart."""
    number = f"try_cast({value} AS DECIMAL(38, 6))"
    return f"""try(make_timestamptz((CASE WHEN {number} < 1e11 THEN {number} * 1000000
        WHEN {number} < 1e14 THEN {number} * 1000 WHEN {number} < 1e17 THEN {number}
        ELSE try_cast({value} AS BIGINT) // 1000 END)::BIGINT))"""


def any_time(value: str) -> str:
    """ISO 8601, a count since 1970, or Apache's or HTTP's form."""
    tidied = rf"""regexp_replace(regexp_replace(replace(upper({value}), ',', '.'),
        '^(\d{{4}})(\d\d)(\d\d)T(\d\d):?(\d\d):?(\d\d)', '\1-\2-\3T\4:\5:\6'), ' ([+-][\d:]+|Z)$', '\1')"""
    in_utc = f"""try_strptime(replace({value}, 'UTC', 'GMT'), ['%d/%b/%Y:%H:%M:%S GMT', '%a, %d %b %Y %H:%M:%S GMT'])
        AT TIME ZONE 'UTC'"""
    spelled = f"""coalesce({_iso_time(value)}, {_apache_time(f"trim({value}, '[]')")}, {_iso_time(tidied)}, {in_utc})"""
    return f"""CASE WHEN try_cast({value} AS DOUBLE) IS NOT NULL THEN {epoch_time(value)}
        ELSE {with_real_offset(value, spelled)} END"""


def utc_time(value: str) -> str:
    """As `any_time`, for a format whose times are in UTC unless they say otherwise."""
    bare = rf"NOT ends_with({value}, 'Z') AND regexp_matches({value}, '[ T]\d\d:\d\d:[\d.]+$')"
    return f"CASE WHEN {bare} THEN try_cast({value} AS TIMESTAMP) AT TIME ZONE 'UTC' ELSE {any_time(value)} END"


def cells(line: str, separator: str) -> str:
    """A row's cells as a list, with quotes as in CSV. NULL if a quote opens a cell and does not close it."""
    mark = literal(separator)
    each = f"\\x{ord(separator):02x}"
    quoted = '"(?:[^"]|"")*"'
    tidy_cell = f'(?:{quoted}|[^"{each}]*)'
    padding = "" if separator == " " else " *"
    any_cell = f'(?:{padding}{quoted}{padding}|[^"{each}][^{each}]*|)'
    # Between the quotes, every other piece is outside a cell. An empty one there was a doubled quote.
    marked = f"""array_to_string(list_transform(string_split({mark} || {line} || {mark}, '"'), lambda piece, place:
        CASE WHEN place % 2 = 0 THEN piece WHEN piece = '' THEN '"' ELSE replace(piece, {mark}, chr(2)) END), '')"""
    unquoted = f"""CASE WHEN regexp_full_match(cell, ' *{quoted} *') THEN replace(trim(cell)[2:-2], '""', '"')
        ELSE cell END"""
    return f"""CASE WHEN NOT contains({line}, '"') THEN string_split({line}, {mark})
        WHEN regexp_full_match({line}, '{tidy_cell}(?:{each}{tidy_cell})*') THEN string_split({marked}, chr(2))[2:-2]
        WHEN regexp_full_match({line}, '{any_cell}(?:{each}{any_cell})*') THEN list_transform(
            regexp_extract_all({line} || {mark}, '({any_cell}){each}', 1), lambda cell: {unquoted}) END"""


def listed(value: str) -> str:
    """A JSON list, or text with | between its values."""
    values = f"""coalesce(CASE WHEN starts_with({value}, '[') THEN try(from_json({value}, '["VARCHAR"]')) END,
        string_split({value}, '|'))"""
    return f"""CASE WHEN starts_with({value}, '[') OR contains({value}, '|') THEN nullif(array_to_string(
        list_filter(list_transform({values}, lambda each: trim(each)), lambda each: each <> ''), '|'), '')
        ELSE {value} END"""


def country(value: str) -> str:
    """A country that we cannot read is no reason to lose the usage. XX is Cloudflare's for an unknown one."""
    return f"CASE WHEN regexp_full_match({value}, '[A-Za-z]{{2}}') THEN nullif(upper({value}), 'XX') END"


def json_of(values: Mapping[str, str]) -> str:
    return f"json_object({', '.join(f'{literal(key)}, {value}' for key, value in values.items())})::VARCHAR"
