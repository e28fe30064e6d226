"""Web logs with a JSON object on each line: with a maker's own keys, or with nginx's names or ones like them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ingest.events import ACTIONS
from ingest.readers import limits, sql
from ingest.readers.formats import event_fields, json_lines
from ingest.readers.formats.mapping import path_named
from ingest.readers.formats.web import WebFields, header_name, nginx_names, no_request
from ingest.readers.layout import Format, Layout, Sample

_NGINX_TIMES = ("time_iso8601", "time_local", "msec", "time", "timestamp", "@timestamp")
# Browsers and servers send these with everything, or anew each time. They would only make the stored events large.
_USUAL_HEADERS = re.compile(
    r"(sent_)?http_(accept.*|sec_.*|if_.*|cache_control|connection|content_(length|encoding|security.*)|date|dnt|etag"
    r"|expires|last_modified|pragma|priority|server|te|upgrade.*|vary|alt_svc|strict_.*|.*request_id|cf_ray|.*trace.*"
    r"|.*cookie|.*authorization|.*token|.*key)"
)


@dataclass(frozen=True, eq=False)
class JsonLog(Format):
    """An entry in the table of `json_servers`. A path has dots between its keys, and a space parts it from the next."""

    names: tuple[str, ...]
    label: str
    marks: str  # A line of this format has one of these paths.
    paths: Mapping[str, str]  # By nginx's name for a value: its paths, of which the first that is there counts
    also: str = ""  # It has one of these too, where other logs may have a mark.
    headers: Mapping[str, str] = field(default_factory=dict)  # By what starts a header's path: "http_" or "sent_http_"
    decoders: Mapping[str, Callable[[str], str]] = field(default_factory=dict)
    is_no_request: str = "false"  # SQL, with {name} for a value
    advice: Mapping[str, str] = field(default_factory=dict)

    def score(self, sample: Sample) -> int:
        """A server may write its own messages between the requests."""
        needed = [paths.split() for paths in (self.marks, self.also) if paths]
        marked = sum(all(any(path in each for path in paths) for paths in needed) for each in sample.flat_objects)
        others = sum("level" in each and "msg" in each for each in sample.objects) if marked else 0
        return max(marked, others)

    def layout(self, sample: Sample) -> Layout:
        headers = self._headers(sample)
        paths = {name: [path] for name, path in headers.items() if not _USUAL_HEADERS.fullmatch(name)}
        paths |= {name: spellings.split() for name, spellings in self.paths.items()}
        seen = {name: [path for path in each if path in sample.paths] for name, each in paths.items()}
        # Most makers let their customers choose the fields.
        paths = {name: each for name, each in paths.items() if seen[name] or name in self._always_read}
        values = {name: f"value_{place}" for place, name in enumerate(paths)}
        steps = [
            *json_lines.steps({f"raw_{values[name]}": _keys(each, sample) for name, each in paths.items()}),
            {value: self._decoded(name, f"raw_{value}", bool(seen[name])) for name, value in values.items()},
        ]
        logged_as = {name: (seen[name] or each)[0] for name, each in paths.items()}
        checks = [*json_lines.CHECKS, no_request(self.is_no_request.format_map(values))]
        web = WebFields(values, logged_as, unkept=["kind", "from_client"])
        layout = web.layout(
            self.name, steps, checks, sql.utc_time(values["time_logged"]), ["time_logged"], advice=self.advice
        )
        return replace(layout, synonyms={**headers, **layout.synonyms})

    @property
    def _always_read(self) -> set[str]:
        """Makers leave out what is empty, and so the sample may lack it."""
        rare = ("time_logged", "request_uri", "uri", "args", "http_referer", "http_user_agent", "remote_user")
        return {*rare, "http_x_forwarded_for", *re.findall(r"\{(\w+)\}", self.is_no_request)}

    def _headers(self, sample: Sample) -> dict[str, str]:
        """The path of each header that the sample has or `log_fields` names, by nginx's name for it."""
        found: dict[str, str] = {}
        for start, prefix in self.headers.items():
            named = [name for name in sample.log_fields.values() if name.startswith(prefix)]
            found |= {name: start + name.removeprefix(prefix).replace("_", "-").title() for name in named}
            logged = [path for path in sample.paths if path.startswith(start)]
            found |= {prefix + header_name(path.removeprefix(start)): path for path in logged}
        return found

    def _decoded(self, name: str, value: str, is_logged: bool) -> str:
        if self.headers and "http_" in name:
            value = f"({json_lines.joined(value)})"
        if name in self.decoders:
            value = self.decoders[name](value)
        return f"coalesce({value}, '')" if name == "http_user_agent" and is_logged else value


def _keys(paths: Sequence[str], sample: Sample) -> list[json_lines.Key]:
    return [sample.paths.get(path) or tuple(path.split(".")) for path in paths]


class NginxJson(Format):
    """Also any other JSON whose time and URL `log_fields` names."""

    names = ("nginx_json",)
    label = "nginx or Apache, as JSON"

    def score(self, sample: Sample) -> int:
        mapped = {field for field, name in sample.log_fields.items() if path_named(name, sample)}
        if {"time", "url"} <= mapped:
            return sum(not _has_action(each) for each in sample.objects)
        if "time" not in mapped and sample.keys.isdisjoint(_NGINX_TIMES):
            return 0
        names = nginx_names(_plain_keys(sample))
        peers = {key for key, name in names.items() if name == "remote_addr"}
        urls = {key for key, name in names.items() if name in ("request", "request_uri", "uri")}
        return sum(not (peers.isdisjoint(each) or urls.isdisjoint(each) or _is_event(each)) for each in sample.objects)

    def layout(self, sample: Sample) -> Layout:
        keys: dict[str, Sequence[str]] = {name: [key] for key, name in nginx_names(_plain_keys(sample)).items()}
        keys["time_logged"] = _NGINX_TIMES
        values = {name: f"value_{place}" for place, name in enumerate(keys)}
        steps = json_lines.steps({values[name]: spellings for name, spellings in keys.items()})
        logged_as = {name: next((key for key in each if key in sample.keys), each[0]) for name, each in keys.items()}
        time = sql.any_time(values["time_logged"])
        return WebFields(values, logged_as).layout(self.name, steps, json_lines.CHECKS, time, ["time_logged"])


def _plain_keys(sample: Sample) -> list[str]:
    """Those that hold no object, and are not the time."""
    keys = sample.keys & sample.paths.keys() - set(_NGINX_TIMES)
    return sorted(key for key in keys if key.isascii())[: limits.MOST_COLUMNS]


def _has_action(record: Mapping[str, object]) -> bool:
    actions = (value for key, value in record.items() if event_fields.field_named(key) == "action")
    return any(str(action).lower() in ACTIONS for action in actions)


def _is_event(record: Mapping[str, object]) -> bool:
    """Read as a web log, it would lose its other fields."""
    fields = {event_fields.field_named(key) for key in record}
    return "time" in fields and ("url" in fields or _has_action(record))
