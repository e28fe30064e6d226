"""Applies `log_fields`, in which a publisher says which logged field fills an event's, to the layout of any format."""

import re
from collections.abc import Mapping
from dataclasses import replace

import duckdb

from ingest.duck import literal
from ingest.readers import sql
from ingest.readers.formats import agent_spellings, event_fields, json_lines, key_names
from ingest.readers.formats.web import SECRET, header_name
from ingest.readers.layout import Check, Layout, Sample

# `query` is for a log that has the URL's path and its query in two fields.
MAPPABLE = (
    *("time", "url", "query", "method", "status", "ip", "forwarded_for", "user_agent", "user_id", "user_cookie"),
    *("session_id", "customer_id", "country", "host", "referrer", "content_type", "bytes"),
    *("action", "item", "title", "database", "search_type", "access_method", "event_id"),
)
_CHECKED = ("status", "action", "search_type", "access_method")
_ESCAPED = ("url", "query")  # The format has made their escapes into percent signs.


def with_log_fields(layout: Layout, sample: Sample) -> Layout:
    """Where the log lacks a field that `log_fields` names, the format's own choice stands."""
    given = dict(sample.log_fields)
    if _is_json(sample) and layout.name != "custom":
        logged = {path: json_lines.value_at(keys) for path, keys in sample.paths.items()}
        seen = {field: _among(names, logged) for field, names in layout.filled_from.items()}
        layout = replace(layout, logged=logged, filled_from={field: names for field, names in seen.items() if names})
        if (layout.expected or "url" in layout.filled_from) and "action" not in layout.filled_from:
            taken = {*given.values(), *(name for names in layout.filled_from.values() for name in names)}
            found = key_names.recognised(sample, taken)
            if layout.filled_from.get("url") == ("request_uri",):  # It has its query. Any other is a rewrite's.
                found.pop("query", None)
            given = {field: path for field, path in found.items() if field not in layout.filled_from} | given
    wanted = {field: given[field] for field in MAPPABLE if field in given}
    layout = _Mapper(layout, sample).mapped(wanted) if wanted else layout
    return _doubting_dates(agent_spellings.undone(layout, sample), sample)


def _doubting_dates(layout: Layout, sample: Sample) -> Layout:
    names = layout.filled_from.get("time", ())
    if len(names) != 1 or not layout.is_web_log:
        return layout
    times = [str(each[names[0]]) for each in sample.flat_objects if names[0] in each]
    if not times or not all(re.fullmatch(r"\d{4}-\d\d-\d\d", time) for time in times):
        return layout
    text = (
        f"Its {names[0]} is a date without a time of day, so a reader's later requests count as double clicks. "
        "Have the server log both in one field, and name that as time in log_fields."
    )
    return replace(layout, doubts={**layout.doubts, "no_time": text})


def path_named(name: str, sample: Sample) -> str | None:
    """The sample's path of keys that `name` means. It may go on into a list, as `headers.Host.0` does."""
    return _spelled_like(name, sample.paths) or _spelled_like(re.sub(r"(\.\d+|\[\d+\]).*", "", name), sample.paths)


def logged_values(layout: Layout, lines: list[str]) -> list[dict[str, str]]:
    """The logged fields of a few lines of a section. Cookie and Authorization headers are hidden."""
    if not layout.logged or not lines:
        return [{} for _ in lines]
    query = "SELECT unnest($lines) AS text, generate_subscripts($lines, 1) AS line"
    for step in layout.steps:
        query = f"""SELECT *, {", ".join(f'{value} AS "{name}"' for name, value in step.items())} FROM ({query})"""
    values = ", ".join(f"({value})::VARCHAR" for value in layout.logged.values())
    with duckdb.cursor() as db:
        rows = db.execute(f"SELECT {values} FROM ({query}) ORDER BY line", {"lines": lines}).fetchall()
    return [
        {
            name: "(hidden)" if SECRET.search(header_name(name)) else value
            for name, value in zip(layout.logged, row, strict=True)
            if value is not None
        }
        for row in rows
    ]


class _Mapper:
    def __init__(self, layout: Layout, sample: Sample) -> None:
        self._layout, self._sample = layout, sample
        self._fields, self._filled_from = dict(layout.fields), dict(layout.filled_from)
        self._keys: dict[str, list[json_lines.Key]] = {}
        self._values: dict[str, str] = {}

    def mapped(self, wanted: Mapping[str, str]) -> Layout:
        layout, missing, checks = self._layout, {}, []
        for field, name in wanted.items():
            source, value = self._find(field, name)
            if not source:
                missing[field] = name
            # The format knows best how to read the field that it takes anyway, such as a path with its query.
            taken = field in ("time", "url") and layout.filled_from.get(field, ())[:1] == (source,)
            if value and not taken:
                self._values[f"mapped_{field}"] = value if field == "user_agent" else sql.given(f"trim({value})")
                self._fill(field, source)
                if field in _CHECKED:
                    unread = f"mapped_{field} IS NOT NULL AND event_{field} IS NULL"
                    checks.append(Check(unread, "bad_event", f"Its {name} is no {field}."))
        self._drop_shared_cookies(wanted)
        extraction = json_lines.extraction(self._keys, "mapped_cell", "true") if self._keys else []
        return replace(
            layout,
            fields=self._fields,
            steps=[*layout.steps, *extraction, *filter(None, [self._values])],
            checks=[*layout.checks, *checks],
            filled_from=self._filled_from,
            missing=missing,
        )

    def _drop_shared_cookies(self, wanted: Mapping[str, str]) -> None:
        """By its name, a cookie such as user_org passes for one reader's. If it is the institution, many have it."""
        shared = {self._filled_from.get(field) for field in ("customer_id", "country")} - {None}
        for field in ("user_cookie", "session_id"):
            if field not in wanted and self._filled_from.get(field) in shared:
                del self._fields[field], self._filled_from[field]

    def _find(self, field: str, name: str) -> tuple[str | None, str | None]:
        """The logged field that `name` means, if the sample has it, and SQL for its value, if any line could."""
        layout = self._layout
        if not _spelled_like(name, layout.logged):
            synonym = _spelled_like(name, layout.synonyms)
            name = layout.synonyms[synonym] if synonym else _header_named(name, layout.logged) or name
        source = _spelled_like(name, layout.logged)
        if source and source not in self._sample.paths:
            value = layout.logged[source]
            return source, sql.unescaped(value) if layout.has_escapes and field not in _ESCAPED else value
        if not source and (cookie := re.fullmatch(r"(?i)cookie_(.+)", name)):
            header, cookies = self._find(f"{field}_cookies", "http_cookie")
            if header and cookies:
                # Akamai encodes the whole header.
                return header, _cookie(
                    f"({sql.percent_decoded(cookies)})" if layout.name == "akamai" else cookies, cookie[1]
                )
        if not _is_json(self._sample):
            return None, None
        source = path_named(name, self._sample)
        self._keys[f"key_{field}"] = _spellings(name, source, self._sample)
        return source, json_lines.joined(f"key_{field}", "|" if field in ("customer_id", "database") else ", ")

    def _fill(self, field: str, source: str | None) -> None:
        value = f"mapped_{field}"
        if field == "query":
            url = f"({self._fields.get('url', 'NULL::VARCHAR')})"
            self._fields["url"] = f"CASE WHEN contains({url}, '?') THEN {url} ELSE {sql.with_query(url, value)} END"
            self._filled_from["url"] = (*self._filled_from.get("url", ())[:1], *filter(None, [source]))
            return
        found = _read(field, value, recorded=bool(source))
        if field == "ip" and (source,) != self._filled_from.get("forwarded_for") and "forwarded_for" in self._fields:
            found["forwarded_for"] = f"coalesce({found['forwarded_for']}, {self._fields['forwarded_for']})"
        if field == "url" and "method" in self._filled_from:
            del found["method"]
        for name, read in found.items():
            # A key that the sample lacks may be on later lines.
            own = self._fields.get(name) if not source else None
            self._fields[name] = f"coalesce({read}, {own})" if own and name != "time" else own or read
        if source:
            self._filled_from[field] = (source,)


def _read(field: str, value: str, *, recorded: bool) -> dict[str, str]:
    if field == "ip":
        return dict(zip(("ip", "forwarded_for"), sql.peer_and_hops(value), strict=True))
    if field == "customer_id":
        return {"affiliation": value}
    if field == "user_agent":
        return {field: sql.agent(f"coalesce({value}, '')" if recorded else value)}
    if field in ("user_id", "user_cookie", "session_id"):  # What applications log for a reader who is not signed in
        return {field: f"CASE WHEN {value} NOT IN ('0', 'false', 'nil', 'guest', 'Guest') THEN {value} END"}
    if field == "status":  # As in "200 OK"
        code = sql.status(f"split_part({value}, ' ', 1)")
        return {field: f"coalesce({sql.status(value)}, {code})"}
    if field == "url":
        is_request = f"NOT starts_with({value}, '/') AND regexp_matches({value}, '^[A-Za-z]+ ')"
        url = sql.request_url(value, f"string_split({value}, ' ')")
        return {
            "url": f"CASE WHEN {is_request} THEN {url} ELSE {event_fields.converted(field, value)} END",
            "method": f"CASE WHEN {is_request} THEN upper(split_part({value}, ' ', 1)) END",
        }
    return {field: event_fields.converted(field, value)}


def _cookie(cookies: str, name: str) -> str:
    pattern = literal(f'(?i)(?:^|[;,]) *{re.sub("[^A-Za-z0-9]", "[^A-Za-z0-9]", name)}="?([^;"]*)')
    return sql.percent_decoded(f"regexp_extract({cookies}, {pattern}, 1)")


def _spellings(name: str, path: str | None, sample: Sample) -> list[json_lines.Key]:
    """The keys that `name` could stand for, since any of its dots may be part of one."""
    words = re.sub(r"\[(\d+)\]", r".\1", name).split(".")
    if path:
        same = [keys for each, keys in sample.paths.items() if each.lower() == path.lower()]
        return [(*keys, *words[path.count(".") + 1 :]) for keys in same]
    return [(*words[:place], ".".join(words[place:])) for place in range(len(words))]


def _spelled_like(name: str, names: Mapping[str, object]) -> str | None:
    return name if name in names else next((each for each in names if header_name(each) == header_name(name)), None)


def _header_named(name: str, logged: Mapping[str, str]) -> str | None:
    """The one field that has a request header's own name, as IIS's X-Institution or req.headers.x-institution has."""
    if not name.startswith("http_"):
        return None
    fitting = re.compile(rf"((req|request|http)_)*(headers?_)?{re.escape(name.removeprefix('http_'))}")
    found = [each for each in logged if fitting.fullmatch(header_name(each))]
    return found[0] if len(found) == 1 else None


def _among(names: tuple[str, ...], logged: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(name for name in names if name in logged)


def _is_json(sample: Sample) -> bool:
    return len(sample.objects) * 5 >= len(sample.records) > 0
