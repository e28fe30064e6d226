"""A web log in the format that a LogFormat or log_format string gives.

A line is first cut at the format's own separators, which is fast. If a value holds one of them, a pattern decides.
"""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import duckdb

from ingest.duck import literal
from ingest.readers import limits, sql
from ingest.readers.formats import directive_times, directives, looks
from ingest.readers.formats.cutter import Cutter, Piece
from ingest.readers.formats.directives import Token, Variable
from ingest.readers.formats.web import WebFields
from ingest.readers.layout import Check, Format, Layout, Sample
from reports.core.errors import UserError

_MOST_VARIABLES = 100
_PATTERNS = {
    "status": r"\d{3}|-",
    "original_status": r"\d{3}|-",
    "body_bytes_sent": r"\d+|-",
    "bytes_sent": r"\d+|-",
    "time_iso8601": r"\d{4}-.+?",
    "msec": r"[\d.]+",
    "time_local": r"\S+ [+-]\d{4}",
    "request": r"[A-Za-z]+ .+? HTTP/[\d.]+|\S+ \S+|-",
    "uri": r"\S*?",
    "is_args": r"\??",
    "host": r"[^/\s]*?",
    "http_host": r"[^/\s]*?",
    "server_name": r"[^/\s]*?",
    "request_uri": r"/\S*?|\S+://\S*?|[*-]",
    "http_x_forwarded_for": r"[^\s,]*?(?:, ?[^\s,]+?)*",
    "remote_addr": r"\S+?",
    "remote_host": r"\S+?",
    "ident": r"\S+?",
}

# Signs that a variable has taken in a field that the format lacks. A user's name may hold spaces.
_OVERFILLED: dict[str, Callable[[str], str]] = {
    "remote_user": lambda user: f"CASE WHEN {user} <> '-' THEN regexp_matches({user}, '(^| )- | -$|^{looks.IP} ') END",
    "ident": looks.is_ip_address,
}


class Custom(Format):
    names = ("custom",)
    label = "A LogFormat or log_format string"

    def __init__(self, directive: str, mapped: Collection[str] = ()) -> None:
        """`mapped` are the fields that `log_fields` fills."""
        if len(directive) > limits.LONGEST_FORMAT or re.search("[\0-\x08\ud800-\udfff]", directive):
            raise UserError(f"A log format has at most {limits.LONGEST_FORMAT:,} printable characters.")
        self._tokens = directives.parse(directive)
        self._variables = {place: each for place, each in enumerate(self._tokens) if isinstance(each, Variable)}
        if len(self._variables) > _MOST_VARIABLES:
            raise UserError(f"A log format has at most {_MOST_VARIABLES} fields.")
        self._time = directive_times.time_of({f"value_{place}": each for place, each in self._variables.items()})
        if not self._time.made_of and "time" not in mapped:
            raise UserError("The log format has no time. It needs %t, or for nginx $time_local or $time_iso8601.")
        self._web = WebFields({each.name: f"value_{place}" for place, each in self._variables.items()})
        if not self._web.has_url and "url" not in mapped:
            raise UserError("The log format has no URL. It needs %r or %U, or for nginx $request or $request_uri.")

    def score(self, sample: Sample) -> int:
        matches = f"regexp_matches({sql.hex_escapes('text')}, {self._line_pattern})"
        with duckdb.cursor() as db:
            query = f"SELECT count(*) FROM (SELECT unnest(?::VARCHAR[]) AS text) WHERE {matches}"
            return int(db.execute(query, [sample.records]).fetchall()[0][0])

    def layout(self, sample: Sample) -> Layout:
        pieces: list[Piece] = [each if isinstance(each, str) else place for place, each in enumerate(self._tokens)]
        cutter = Cutter()
        cutter.cut("escaped", pieces, 0)
        groups = ", ".join(f"'group_{place}'" for place in self._variables)
        pattern = self._line_pattern
        values = {
            f"logged_{place}": f"CASE WHEN fits THEN {cutter.values.get(place, 'NULL')} ELSE matched.group_{place} END"
            for place in self._variables
        }
        steps = [
            {"escaped": sql.hex_escapes("text")},
            *cutter.steps,
            {"fits": f"coalesce({' AND '.join(cutter.conditions) or 'true'}, false)"},
            {"matches": f"CASE WHEN NOT fits THEN regexp_matches(escaped, {pattern}) ELSE false END"},
            {"matched": f"CASE WHEN matches THEN regexp_extract(escaped, {pattern}, [{groups}, 'rest']) END"},
            values,
            {f"value_{place}": _decoded(each, f"logged_{place}") for place, each in self._variables.items()},
        ]
        checks = [Check("NOT fits AND NOT matches", "malformed", "It does not fit the log format that was given.")]
        checks += [
            Check(_OVERFILLED[each.name](f"value_{place}"), "malformed", "It has other fields than its format.")
            for place, each in self._variables.items()
            if each.name in _OVERFILLED
        ]
        checks += self._time.checks
        layout = self._web.layout(self.name, steps, checks, self._time.value, self._time.made_of, self._web.expected)
        return _with_stray_agent(replace(layout, has_escapes=True))

    @property
    def _line_pattern(self) -> str:
        return literal(f"^{''.join(self._pattern())}(\\s.*)?$")

    def _pattern(self) -> Iterator[str]:
        for place, token in enumerate(self._tokens):
            if isinstance(token, str):
                yield _as_pattern(token).replace(_as_pattern(" "), " +")
            elif token.time_format:
                yield f"({_time_pattern(token.time_format)})"
            elif _is_quoted(self._tokens[place - 1 : place + 2]):
                yield '([^"]*)'
            else:
                anything = '[^"]*' if place == len(self._tokens) - 1 else '[^"]*?'
                if self._tokens[place + 1 : place + 2] == [" "]:  # A list may have a space after each comma.
                    anything = rf'(?:[^\s"]*[,;] )*{anything}'
                yield f"({_PATTERNS.get(token.name, anything)})"


def _with_stray_agent(layout: Layout) -> Layout:
    """Text may follow what the format names. If the user agent is in there, the log is to get its warning."""
    agent, extra = (layout.fields.get(name, "NULL::VARCHAR") for name in ("user_agent", "extra"))
    stray = f"CASE WHEN contains(matched.rest, 'Mozilla/') THEN NOT coalesce(contains({agent}, 'Mozilla/'), false) END"
    with_rest = (
        f"json_merge_patch(coalesce({extra}, '{{}}'), {sql.json_of({'trailing': 'trim(matched.rest)'})})::VARCHAR"
    )
    fields = {
        "user_agent": f"CASE WHEN {stray} THEN NULL ELSE {agent} END",
        "extra": f"CASE WHEN {stray} THEN {with_rest} ELSE {extra} END",
    }
    return replace(layout, fields={**layout.fields, **fields})


def _is_quoted(around: list[Token]) -> bool:
    return len(around) == 3 and str(around[0]).endswith('"') and str(around[2]).startswith('"')


def _as_pattern(text: str) -> str:
    return "".join(each if each.isalnum() else f"\\x{{{ord(each):x}}}" for each in text)


def _time_pattern(spelling: str) -> str:
    return r" ?[\w+-]+?".join(map(_as_pattern, re.split("%-?.", spelling)))


def _decoded(variable: Variable, value: str) -> str:
    if variable.name in ("request", "request_uri", "uri", "args", "query_string"):
        return sql.escapes_as_percent(value)
    return sql.unescaped(value) if variable.name in ("http_user_agent", "remote_user") else value
