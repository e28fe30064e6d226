"""What the web logs that name their fields share: the meaning of the names, and how their values become an event."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ingest.readers import sql
from ingest.readers.layout import WEB_FIELDS, Check, Layout
from reports.core.tables import column_name

_CLIENT_HEADERS = ("x_forwarded_for", "cf_connecting_ip", "true_client_ip", "x_real_ip", "x_client_ip")

# By nginx's names for them, into which the other formats translate theirs. The first that a format has is taken.
_ROLES = {
    "ip": ("remote_addr", "remote_host", "realip_remote_addr"),
    "forwarded_for": (*(f"http_{header}" for header in _CLIENT_HEADERS), "proxy_protocol_addr"),
    "user_agent": ("http_user_agent",),
    "user_id": ("remote_user",),
    "user_cookie": ("user_cookie", "uid_got"),
    "session_id": ("session_id", "http_ezproxy_session"),
    "method": ("request_method",),
    "host": ("http_host", "host", "server_name"),
    "request": ("request",),
    "url": ("request_uri",),
    "path": ("uri", "document_uri"),
    "query": ("args", "query_string"),
    "status": ("status", "original_status"),
    "bytes": ("body_bytes_sent", "bytes_sent"),
    "referrer": ("http_referer", "http_referrer"),
    "content_type": ("sent_http_content_type", "upstream_http_content_type"),
    "country": ("geoip_country_code", "geoip2_data_country_code", "http_cf_ipcountry"),
}
# What people call these fields where they choose the names themselves, as in JSON and in IIS's custom fields.
# Of two in one log, the earlier is meant.
_OTHER_NAMES = {
    "remote_addr": ("remote_ip", "client_ip", "ip"),
    "http_x_forwarded_for": ("x_forwarded_for", "forwarded_for", "xff", "original_ip"),
    **{f"http_{header}": (header,) for header in _CLIENT_HEADERS[1:]},
    "http_user_agent": ("user_agent", "ua", "agent"),
    "request_method": ("method", "http_method", "verb"),
    "request_uri": ("url", "request_url"),
    "uri": ("path",),
    "args": ("query",),
    "status": ("status_code", "response_status", "response"),
    "body_bytes_sent": ("bytes", "size"),
    "http_referer": ("referer", "referrer"),
}
_URL_ROLES = ("request", "url", "path", "query")
_COOKIES = {"session_id": r"cookie_.*(sess|sid$)", "user_cookie": r"cookie_.*(user|uid$|visitor)"}
SECRET = re.compile(r"(cookies?|authorization)_?$")
# No rule needs these.
_NOT_KEPT = re.compile(rf".*{SECRET.pattern}|ident$|is_args$|server_protocol$|time_|msec$")


class WebFields:
    """Takes SQL for each logged value, by nginx's name for it, and gives a layout.

    `logged_as` has the log's own names, where they differ. Values that are `unkept` are there only for `log_fields`.
    """

    def __init__(
        self, values: Mapping[str, str], logged_as: Mapping[str, str] | None = None, unkept: Collection[str] = ()
    ) -> None:
        self._values = values
        self._logged_as = {name: name for name in values} | dict(logged_as or {})
        named = {role: [name for name in names if name in values] for role, names in _ROLES.items()}
        for role, pattern in _COOKIES.items():
            named[role] += [name for name in values if re.match(pattern, name)]
        self._source = {role: names[0] for role, names in named.items() if names}
        self._role = {role: values[name] for role, name in self._source.items()}
        taken = {name for role, names in named.items() for name in names[: 1 if role != "host" else None]} | {*unkept}
        self._others = {name: value for name, value in values.items() if not (name in taken or _NOT_KEPT.match(name))}

    @property
    def expected(self) -> tuple[str, ...]:
        """For a format that often has no place for the user agent."""
        return tuple(name for name in WEB_FIELDS if name != "user_agent" or name in self._role)

    @property
    def has_url(self) -> bool:
        return not {"request", "url", "path"}.isdisjoint(self._role)

    def layout(
        self,
        name: str,
        steps: Sequence[Mapping[str, str]],
        checks: Sequence[Check],
        time: str,
        time_from: Iterable[str],
        expected: tuple[str, ...] = WEB_FIELDS,
        advice: Mapping[str, str] | None = None,
    ) -> Layout:
        """`time_from` names the values that `time` is made of."""
        sources = {**self._sources(), "time": list(time_from)}
        return Layout(
            name,
            self._fields(time),
            steps,
            [*checks, *self._checks()],
            logged={self._logged_as[each]: value for each, value in self._values.items()},
            synonyms={each: logged for each, logged in self._logged_as.items() if each != logged},
            filled_from={field: tuple(self._logged_as[each] for each in names) for field, names in sources.items()},
            expected=expected,
            advice=advice or {},
        )

    @property
    def _takes_query(self) -> bool:
        """nginx's own $request_uri is whole, and its $args may be what a rewrite made."""
        is_whole = "request" not in self._role and self._logged_as.get("request_uri") == "request_uri"
        return "query" in self._role and not is_whole

    def _sources(self) -> dict[str, list[str]]:
        source = self._source
        sources = {role: [name] for role, name in source.items() if role not in _URL_ROLES}
        if self.has_url:
            sources["url"] = [next(source[role] for role in _URL_ROLES if role in source)]
            sources["url"] += [source["query"]] if self._takes_query else []
        for field, stand_in in (("method", "request"), ("ip", "forwarded_for")):
            if stand_in in source:
                sources.setdefault(field, [source[stand_in]])
        return sources

    def _fields(self, time: str) -> dict[str, str]:
        role = self._role
        convert = {"status": sql.status, "bytes": sql.size, "user_agent": sql.agent, "country": sql.country}
        fields = {name: convert.get(name, sql.given)(value) for name, value in role.items() if name not in _URL_ROLES}
        if (request := role.get("request")) or "method" in role:
            method = (
                fields.get("method")
                or f"CASE WHEN NOT starts_with({request}, '/') THEN split_part({request}, ' ', 1) END"
            )
            fields["method"] = f"upper(CASE WHEN contains({method}, ' ') THEN trim({method}) ELSE {method} END)"
        if "ip" not in role and "forwarded_for" in role:
            fields["ip"], fields["forwarded_for"] = sql.peer_and_hops(fields["forwarded_for"])
        if self._others:
            fields["extra"] = sql.json_of(self._others)
        return {**fields, "time": time, "url": self._url()}

    def _checks(self) -> list[Check]:
        checks = [Check("event_url IS NULL", "malformed", "The request has no URL.")]
        if "status" in self._role:
            checks.append(Check("coalesce(event_status > 999, true)", "malformed", "Its status is no HTTP status."))
        return checks

    def _url(self) -> str:
        role = self._role
        if request := role.get("request"):
            whole = sql.request_url(request, f"string_split({request}, ' ')")
            # Some formats give this name to the URL alone.
            return f"CASE WHEN starts_with({request}, '/') THEN {self._with_query(request)} ELSE {whole} END"
        if "url" in role:
            return self._with_query(sql.given(role["url"])) if self._takes_query else sql.given(role["url"])
        return self._with_query(sql.given(role.get("path", "NULL::VARCHAR")))

    def _with_query(self, path: str) -> str:
        if query := self._role.get("query"):
            return f"CASE WHEN contains({path}, '?') THEN {path} ELSE {sql.with_query(path, query)} END"
        return path


def no_request(condition: str) -> Check:
    """Sets aside a line that is in order, but is no reader's request."""
    return Check(condition, "header", "")


def nginx_names(names: Iterable[str]) -> dict[str, str]:
    """Each name with nginx's for it, unless a field has that already. Letter case and separators do not matter."""
    found = {name: name.lower() for name in names}
    by_letters = {column_name(name): name for name in reversed(found)}
    for meant, others in _OTHER_NAMES.items():
        for letters in map(column_name, (meant, *others)):
            if letters in by_letters and meant not in found.values():
                found[by_letters[letters]] = meant
    return found


def header_name(header: str) -> str:
    return re.sub(r"[^a-z0-9]", "_", header.lower())
