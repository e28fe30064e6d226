"""The fields of an event, and their checks, for JSON and tables alike."""

from collections.abc import Callable, Collection, Sequence

from ingest.duck import literal, literals
from ingest.events import ACTIONS, ORIGINS, SEARCH_TYPES
from ingest.readers import sql
from ingest.readers.layout import Check
from reports.core.tables import ABSENT, column_name

_TEXTS = (
    *("ip", "forwarded_for", "user_agent", "user_id", "user_cookie", "session_id", "referrer", "content_type", "host"),
    *("event_id", "item", "title", "response_id", "chunk"),
)
_LISTS = ("database", "customer_id")
_FLAGS = ("used", "full_text")
_CHOICES = {"action": ACTIONS, "search_type": SEARCH_TYPES, "origin": ORIGINS, "access_method": ("Regular", "TDM")}
NAMES = ("time", "url", "status", "method", "bytes", "country", "chunks", *_TEXTS, *_LISTS, *_FLAGS, *_CHOICES)

_BY_LETTERS = {column_name(name): name for name in NAMES}
_ALIASES = {
    **dict.fromkeys(("timestamp", "datetime", "eventtime"), "time"),
    **dict.fromkeys(("ipaddress", "clientip", "remoteip", "remoteaddr"), "ip"),
    **dict.fromkeys(("statuscode", "httpstatus"), "status"),
    **dict.fromkeys(("httpmethod", "requestmethod"), "method"),
    **{"xforwardedfor": "forwarded_for", "httpuseragent": "user_agent", "referer": "referrer", "databases": "database"},
}

_SPACES = " \t\xa0\u200b\u200e\u200f"
_CHUNK = '[{"item": "VARCHAR", "chunk": "VARCHAR", "used": "VARCHAR", "full_text": "VARCHAR"}]'


def field_named(heading: str) -> str | None:
    """The field that a key or a column's heading means, however it is spelled: "User Agent", "userAgent"."""
    letters = column_name(heading)
    return _BY_LETTERS.get(letters) or _ALIASES.get(letters)


def fields_named(headings: Sequence[str]) -> list[str | None]:
    """A heading that only stands in for a field's name gives way to that name, and to an earlier one."""
    found = [_BY_LETTERS.get(column_name(heading)) for heading in headings]
    for place, heading in enumerate(headings):
        if (name := field_named(heading)) not in found:
            found[place] = name
    return found


def cleaned(names: Collection[str]) -> dict[str, str]:
    """A step that makes `v_name` of each `raw_name`: trimmed, and NULL if it says nothing."""
    return {f"v_{name}": _cleaned(f"raw_{name}") if name in names else "NULL::VARCHAR" for name in _with_needed(names)}


def fields(names: Collection[str]) -> dict[str, str]:
    return {name: _chunks() if name == "chunks" else converted(name, f"v_{name}") for name in _with_needed(names)}


def converted(name: str, value: str) -> str:
    """The field `name`, from its text."""
    if name in _CHOICES:
        return _choice(value, _CHOICES[name])
    readers: dict[str, Callable[[str], str]] = {
        "time": sql.any_time,
        "url": lambda url: f"CASE WHEN contains({url}, '#') THEN split_part({url}, '#', 1) ELSE {url} END",
        "status": sql.status,
        "method": lambda method: f"upper({method})",
        "bytes": sql.size,
        "country": sql.country,
        **dict.fromkeys(("item", "title"), _isbn_as_text),
        **dict.fromkeys(_LISTS, sql.listed),
        **dict.fromkeys(_FLAGS, _flag),
    }
    return readers[name](value) if name in readers else value


def checks(names: Collection[str]) -> list[Check]:
    expected = {
        **{name: f"one of {', '.join(values)}" for name, values in _CHOICES.items()},
        **dict.fromkeys(_FLAGS, "true or false"),
        "status": "an HTTP status",
        "chunks": "a list of objects, each with an item, and with true or false for used and full_text",
    }
    return [
        *(
            Check(f"v_{name} IS NOT NULL AND event_{name} IS NULL", "bad_event", f"Its {name} is not {what}.")
            for name, what in expected.items()
            if name in names
        ),
        Check("event_action IS NULL AND event_url IS NULL", "bad_event", "It has neither an action nor a url."),
    ]


def nesting_checks(names: Collection[str]) -> list[Check]:
    """JSON can hold a list or an object where text belongs."""
    texts = [name for name in (*_TEXTS, "url") if name in names]
    nested = {name: f"(starts_with(v_{name}, '[') OR starts_with(v_{name}, '{{'))" for name in texts}
    nested |= {name: f"starts_with(v_{name}, '{{')" for name in _LISTS if name in names}
    return [
        Check(f"CASE WHEN {starts} THEN json_valid(v_{name}) END", "bad_event", f"Its {name} is not text.")
        for name, starts in nested.items()
    ]


def _with_needed(names: Collection[str]) -> list[str]:
    return [name for name in NAMES if name in names or name in ("time", "action", "url")]


def _cleaned(raw: str) -> str:
    """Trimming is slow, and few values need it. Excel keeps digits as text in the form ="012"."""
    plain = f"{raw} >= '.' AND {raw} < '~' AND NOT starts_with({raw}, '=')"
    # As a user_id, NULL would make one reader of many.
    absent = f"strlen({raw}) <= {max(map(len, ABSENT))} AND list_contains([{literals(sorted(ABSENT))}], {raw})"
    trimmed = rf"""regexp_replace(trim({raw}, {literal(_SPACES)}), '^="(.*)"$', '\1')"""
    return f"""CASE WHEN {raw} <> '' THEN CASE WHEN {absent} THEN NULL WHEN {plain} AND NOT ends_with({raw}, ' ')
        AND NOT ends_with({raw}, chr(9)) AND NOT ends_with({raw}, chr(160))
        THEN {raw} ELSE nullif(nullif({trimmed}, ''), '-') END END"""


def _isbn_as_text(value: str) -> str:
    """Undoes what a spreadsheet does to one as a number: 9,781,400,000,029 or 9.781400000029E+12."""
    digits = rf"regexp_replace({value}, '(?i)[.,]00?$|e\+?12$|[.,\x{{a0}}]', '', 'g')"
    return rf"""CASE WHEN starts_with({value}, '9') AND regexp_full_match({digits}, '97[89]\d{{10}}') THEN {digits}
        ELSE {value} END"""


def _choice(value: str, values: Collection[str]) -> str:
    spelled = " ".join(f"WHEN '{each.lower().replace('_', '')}' THEN '{each}'" for each in values)
    return f"""CASE WHEN {value} IS NULL OR {value} IN ({literals(values)}) THEN {value}
        ELSE CASE regexp_replace(lower({value}), '[ _-]', '', 'g') {spelled} END END"""


def _flag(value: str) -> str:
    return f"""CASE WHEN lower({value}) IN ('true', 'yes', 'y', 't', '1', '1.0') THEN true
        WHEN lower({value}) IN ('false', 'no', 'n', 'f', '0', '0.0') THEN false END"""


def _chunks() -> str:
    """NULL if any of them is wrong."""
    chunk = f"""{{'item': nullif(trim(c.item), ''), 'chunk': nullif(trim(c.chunk), ''),
        'used': CASE WHEN c.used IS NULL THEN true ELSE {_flag("c.used")} END,
        'full_text': CASE WHEN c.full_text IS NULL THEN false ELSE {_flag("c.full_text")} END}}"""
    wrong = "c.item IS NULL OR c.used IS NULL OR c.full_text IS NULL"
    respelled = "v_chunks"
    for name in ("item", "chunk", *_FLAGS):
        spellings = name.replace("_", "[ _-]?")
        respelled = rf"""regexp_replace({respelled}, '(?i)([{{,]\s*)"{spellings}"\s*:', '\1"{name}":', 'g')"""
    return f"""CASE WHEN starts_with(v_chunks, '[') THEN list_filter(
        [list_transform(try(from_json({respelled}, '{_CHUNK}')), lambda c: {chunk})],
        lambda chunks: len(list_filter(chunks, lambda c: {wrong})) = 0)[1] END"""
