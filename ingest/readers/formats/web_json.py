"""Web logs with a JSON object on each line: Cloudflare's, and those whose keys are nginx's names or like them."""

from collections.abc import Mapping, Sequence

from ingest.events import ACTIONS
from ingest.readers import limits, sql
from ingest.readers.formats import event_fields, json_lines
from ingest.readers.formats.mapping import path_named
from ingest.readers.formats.web import WebFields, nginx_names
from ingest.readers.layout import Format, Layout, Sample

_CLOUDFLARE = {
    "time_logged": ["EdgeStartTimestamp", "EdgeEndTimestamp"],
    "remote_addr": ["ClientIP"],
    "http_user_agent": ["ClientRequestUserAgent"],
    "request_method": ["ClientRequestMethod"],
    "host": ["ClientRequestHost"],
    "request_uri": ["ClientRequestURI", "ClientRequestPath"],
    "status": ["EdgeResponseStatus"],
    "bytes_sent": ["EdgeResponseBodyBytes", "EdgeResponseBytes"],
    "http_referer": ["ClientRequestReferer"],
    "sent_http_content_type": ["EdgeResponseContentType"],
    "geoip_country_code": ["ClientCountry"],
}
_CLOUDFLARE_EXTRA = ("BotScore", "CacheCacheStatus", "ClientRequestSource", "SecurityAction", "VerifiedBotCategory")
_NGINX_TIMES = ("time_iso8601", "time_local", "msec", "time", "timestamp", "@timestamp")


class Cloudflare(Format):
    names = ("cloudflare",)
    label = "Cloudflare Logpush (HTTP requests)"

    def score(self, sample: Sample) -> int:
        return sum(1 for each in sample.objects if "EdgeStartTimestamp" in each or "ClientRequestURI" in each)

    def layout(self, sample: Sample) -> Layout:
        extra = {key.lower(): [key] for key in _CLOUDFLARE_EXTRA if key in sample.keys}
        # A job logs only the fields that were chosen for it.
        optional = () if "EdgeResponseStatus" in sample.keys else ("status",)
        return _layout(
            self.name, sample, {name: keys for name, keys in _CLOUDFLARE.items() if name not in optional} | extra
        )


class NginxJson(Format):
    names = ("nginx_json",)
    label = "nginx or Apache, as JSON"

    def score(self, sample: Sample) -> int:
        names = nginx_names(sorted(sample.keys))
        peers = {key for key, name in names.items() if name == "remote_addr"}
        urls = {key for key, name in names.items() if name in ("request", "request_uri", "uri")}
        if {"time", "url"} <= {field for field, name in sample.log_fields.items() if path_named(name, sample)}:
            return sum(not _has_action(each) for each in sample.objects)
        return sum(not (peers.isdisjoint(each) or urls.isdisjoint(each) or _is_event(each)) for each in sample.objects)

    def layout(self, sample: Sample) -> Layout:
        keys = sorted(key for key in sample.keys - set(_NGINX_TIMES) if key.isascii())[: limits.MOST_COLUMNS]
        named = {name: [key] for key, name in nginx_names(keys).items()}
        return _layout(self.name, sample, {**named, "time_logged": _NGINX_TIMES})


def _has_action(record: Mapping[str, object]) -> bool:
    return any(
        event_fields.field_named(key) == "action" and str(value).lower() in ACTIONS for key, value in record.items()
    )


def _is_event(record: Mapping[str, object]) -> bool:
    """Read as a web log, it would lose its other fields."""
    fields = {event_fields.field_named(key): value for key, value in record.items()}
    return "time" in fields and ("url" in fields or str(fields.get("action")).lower() in ACTIONS)


def _layout(name: str, sample: Sample, keys: Mapping[str, Sequence[str]]) -> Layout:
    values = {meaning: f"value_{place}" for place, meaning in enumerate(keys)}
    steps = json_lines.steps({values[meaning]: spellings for meaning, spellings in keys.items()})
    logged_as = {name: next((key for key in each if key in sample.keys), each[0]) for name, each in keys.items()}
    web = WebFields(values, logged_as)
    return web.layout(name, steps, json_lines.CHECKS, sql.any_time(values["time_logged"]), ["time_logged"])
