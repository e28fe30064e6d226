"""The W3C extended format, as IIS and CloudFront write it: a #Fields line names the columns of the lines below."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from ingest.readers import limits, sql
from ingest.readers.formats import imperva, json_lines
from ingest.readers.formats.web import WebFields, header_name, nginx_names
from ingest.readers.layout import Check, Format, Layout, Sample
from reports.core.errors import UserError

_NAMES = {
    "c-ip": "remote_addr",
    "c-dns": "remote_host",
    "c-country": "geoip_country_code",
    "cs-username": "remote_user",
    "cs-method": "request_method",
    "cs-uri": "request_uri",
    "cs-uri-stem": "uri",
    "cs-uri-query": "args",
    "cs-host": "host",
    "cs(host)": "host",
    "x-host-header": "http_host",
    "s-xff": "http_x_forwarded_for",
    "cs-countrycode": "geoip_country_code",
    "sc-status": "status",
    "sc-bytes": "bytes_sent",
    "sc-content-type": "sent_http_content_type",
}
# They differ for nearly every line or say nothing about usage, and would only make the stored events large.
_NOISE = re.compile(
    r"date(-local)?|time.*|[cs]-port|s-ip|cs-(bytes|version|protocol.*)|sc-win32-status|ssl-.*|fle-.*|sc-range-.*"
    r"|x-edge-(location|request-id|response-result-type|detailed-result-type)"
    r"|cs-(vid|clappsig|sessionid|cicode|lat|long|start|end|protver|postbody|additional.*)|s-externalid"
)
# CloudFront's order. It adds new fields only at the end.
_CLOUDFRONT = (
    "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) "
    "cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken "
    "x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status "
    "fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len"
)
_CLOUDFRONT_LINE = re.compile(r"\d{4}-\d\d-\d\d\t\d\d:\d\d:\d\d\t[A-Z]{3}[\w-]*\t\d+\t")
_HEADER = b"\n#Fields:"


class W3C(Format):
    names = ("w3c", "iis", "cloudfront", "iis_advanced", "imperva")
    label = "IIS, CloudFront, Imperva or another W3C extended log"

    def score(self, sample: Sample) -> int:
        if "cs-uri" in _first_header(sample).lower():
            return len(sample.records)
        return sample.matching(_CLOUDFRONT_LINE)

    def sections(self, sample: Sample, chunks: Iterable[bytes]) -> Iterator[tuple[Layout, bytes]]:
        """IIS repeats its header at each start, with other fields if they were changed."""
        names, changes = _first_header(sample).split(), 0
        layout = _layout(names, sample) if names else _headless(sample)
        for chunk in chunks:
            start = 0
            for position, header in _headers(chunk):
                if header == names:
                    continue
                if position > start:
                    yield layout, chunk[start:position]
                if (changes := changes + 1) > limits.MOST_HEADER_CHANGES:
                    raise UserError(
                        f"{sample.name} changes its #Fields more than {limits.MOST_HEADER_CHANGES:,} times, "
                        "which is the limit."
                    )
                start, names, layout = position, header, _layout(header, sample)
            yield layout, chunk[start:]


class CloudFrontJson(Format):
    names = ("cloudfront_json",)
    label = "CloudFront, as JSON"

    def score(self, sample: Sample) -> int:
        return sum(1 for each in sample.objects if "cs-uri-stem" in each)

    def layout(self, sample: Sample) -> Layout:
        keys = sorted(sample.keys)[: limits.MOST_COLUMNS] or ["time"]
        steps = json_lines.steps({f"value_{place}": [key] for place, key in enumerate(keys)})
        values = {key.lower(): f"value_{place}" for place, key in enumerate(keys)}
        web = _web_fields(keys, values, _cloudfront_decoded)
        return web.layout(self.name, steps, json_lines.CHECKS, *_time(values))


def _first_header(sample: Sample) -> str:
    return next((line.removeprefix("#Fields:") for line in sample.lines if line.startswith("#Fields:")), "")


def _headers(chunk: bytes) -> Iterator[tuple[int, list[str]]]:
    position = 0 if chunk.startswith(_HEADER[1:]) else chunk.find(_HEADER) + 1 or None
    while position is not None:
        end = chunk.index(b"\n", position)
        yield position, chunk[position + len(_HEADER) - 1 : end].decode().split()
        position = chunk.find(_HEADER, end) + 1 or None


def _headless(sample: Sample) -> Layout:
    widths = sorted(line.count("\t") + 1 for line in sample.records if _CLOUDFRONT_LINE.match(line))
    if not widths:
        raise UserError(f"{sample.name} has no #Fields line, which a W3C log needs.")
    return _layout(_CLOUDFRONT.split()[: widths[len(widths) // 2]], sample)


def _layout(names: list[str], sample: Sample) -> Layout:
    values = {name.lower(): f"cell[{place}]" for place, name in enumerate(names[: limits.MOST_COLUMNS], 1)}
    tabs = sum("\t" in line for line in sample.records) * 2 > len(sample.records)
    cloudfront = "x-edge-location" in values or ("cs(host)" in values and tabs)
    is_imperva = not imperva.W3C_FIELDS.isdisjoint(values)
    decoded = _cloudfront_decoded if cloudfront else _iis_decoded
    if is_imperva:
        decoded = partial(_imperva_decoded, values.get("cs-uri-query", "NULL::VARCHAR"))
    web = _web_fields(names, values, decoded)
    time, time_from = _time(values)
    if not (web.has_url or "url" in sample.log_fields) or not (time_from or "time" in sample.log_fields):
        checks = [Check("true", "malformed", "The #Fields line above it lacks the date, the time or the URL.")]
    else:
        too_many = "false" if cloudfront else f"coalesce(cell[{len(names) + 1}], '') <> ''"
        wrong_width = f"len(cell) < {len(names)} OR {too_many}"
        checks = [Check(wrong_width, "malformed", f"It does not have the {len(names)} fields of its #Fields line.")]
    if is_imperva:
        checks = [*imperva.checks(values.get("sc-action", "NULL")), *checks]
    separator = "\t" if tabs else " "
    split = f"string_split(text, '{separator}')"
    # IIS quotes nothing, and so a quote in its log is text. Other servers quote values with spaces.
    cells = f"""CASE WHEN contains(text, '{separator}"') THEN coalesce({sql.cells("text", separator)}, {split})
        ELSE {split} END"""
    steps = [{"cell": split if cloudfront else cells}]
    return web.layout("cloudfront" if cloudfront else "w3c", steps, checks, time, time_from)


def _time(values: Mapping[str, str]) -> tuple[str, list[str]]:
    """Also the fields that it is made of. It is in UTC, but for the local time of IIS Advanced Logging."""
    for date, time, kind in (("date", "time", "TIMESTAMP"), ("date-local", "time-local", "TIMESTAMPTZ")):
        if date in values and time in values:
            return f"try_cast({values[date]} || ' ' || {values[time]} AS {kind})", [_meaning(date), _meaning(time)]
    for stamp in ("timestamp(ms)", "timestamp"):
        if stamp in values:
            return sql.any_time(values[stamp]), [_meaning(stamp)]
    return "NULL::TIMESTAMP", []


def _web_fields(names: Iterable[str], values: Mapping[str, str], decoded: Callable[[str, str], str]) -> WebFields:
    named = {_meaning(name.lower()): name for name in names if name.lower() in values}
    logged_as = {meaning: named[name] for name, meaning in nginx_names(named).items()}
    return WebFields(
        {meaning: decoded(meaning, values[name.lower()]) for meaning, name in logged_as.items()},
        logged_as,
        unkept=[meaning for meaning, name in logged_as.items() if _NOISE.fullmatch(name.lower())],
    )


def _meaning(name: str) -> str:
    if name not in _NAMES and (header := re.fullmatch(r"(cs|sc|rs)\((.+)\)", name)):
        return ("http_" if header[1] == "cs" else "sent_http_") + header_name(header[2])
    return _NAMES.get(name) or header_name(name)


def _iis_decoded(name: str, value: str) -> str:
    """IIS writes a plus for each space."""
    spaced = ("http_user_agent", "http_x_forwarded_for", "sent_http_content_type", "http_cookie")
    return f"replace({value}, '+', ' ')" if name in spaced else value


def _imperva_decoded(query: str, name: str, value: str) -> str:
    """Its cs-uri starts with the host, and lacks the query."""
    return f"({sql.with_query(f'({sql.with_scheme(value)})', query)})" if name == "request_uri" else value


def _cloudfront_decoded(name: str, value: str) -> str:
    """CloudFront percent-encodes every value, and so twice what was encoded already. Older logs do that to spaces."""
    once = rf"""CASE WHEN contains({value}, '%25') THEN regexp_replace({value}, '%25([0-9A-Fa-f]{{2}})', '%\1', 'g')
        ELSE {value} END"""
    if name in ("uri", "args", "http_referer"):
        return once
    if name in ("http_user_agent", "http_x_forwarded_for", "sent_http_content_type", "http_cookie"):
        return sql.percent_decoded(f"({once})")
    return value
