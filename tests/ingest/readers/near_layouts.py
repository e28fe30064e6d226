"""Writes known visits in layouts that are almost known ones: with other spacing, prefixes, fields and keys."""

import json
from typing import NamedTuple

from benchmarks import formats
from tests.support.site import line

PROXY = "10.0.0.1"
READERS = 12
COMBINED = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'


class Log(NamedTuple):
    lines: list[str]
    log_format: str = ""


def visits(item):
    """READERS readers at North University get the item once. As many robots do, and as many readers are refused."""
    kinds = ({}, {"agent": "Googlebot/2.1"}, {"status": 403})
    lines = [
        line(f"/pdf/{item}?v=1", f"15/Jan/2025:10:00:{n:02}", f"192.0.2.{n + 1}", **kinds[n % 3])
        for n in range(READERS * 3)
    ]
    return [formats.parse(each)._replace(user="ann" if n == 3 else "-") for n, each in enumerate(lines)]


ENVELOPES = [
    *[lambda text: text] * 8,
    lambda text: f"Jan  5 10:00:00 web1 nginx[7]: {text}",
    lambda text: f"Jan 15 10:00:00 10.9.9.9 httpd: {text}",
    lambda text: f"<134>2025-01-15T10:00:00Z cache-fra1 logs[6]: {text}",
    lambda text: f"<134>1 2025-01-15T10:00:00Z web1 nginx 7 - - {text}",
    lambda text: f"web-1  | {text}",
    lambda text: f"web-1  | 2030-01-01T00:00:00.5Z {text}",
    lambda text: f"access.log.1:{text}",
    lambda text: f"2030-01-01T00:00:00.5Z stdout F {text}",
    lambda text: json.dumps({"log": f"{text}\n", "stream": "stdout", "time": "2030-01-01T00:00:00Z"}),
]
STARTS = [
    *["{ip} - {user}"] * 4, "{ip} {user}", "- {ip} {user}", "- {ip} - {user}", "{ip} - - {user}",
    "{ip} {extra} - {user}",
    "{extra} {ip} - {user}", "{extra} {ip} {user}", "{ip} - {user} {extra}", "{extra} {extra} {ip} - {user} {extra}",
    "{ip} - {proxy} - {user}", "{proxy} - {ip} - {user}", "{ip}, {proxy} - {user}", "{ip} {proxy} - {user}",
    "{proxy} {ip} {user}", "{proxy} - {user} {ip}", "{ip} - {user} {proxy}", '"{ip}" {proxy} - {user}',
    "{ip}:50001 - {user}",
]  # fmt: skip
ENDS = [
    *['{status} {size} "-" "{agent}"'] * 4, '{status} {size} "-" "{agent}" {extra} "{extra}"', '{status} "-" "{agent}"',
    '{status} {size} {extra} "-" "{agent}"', '{size} {status} "-" "{agent}"', '{status} {size} "{agent}" "-"',
    '{status} {size} "-" "{extra}" "{agent}"', '{status} {size} "{agent}"', "{status} {size} - {agent}",
    '{extra} {status} {size} "-" "{agent}"',
]  # fmt: skip
EXTRAS = ["a.example", "a.example:443", "443", "0.00{n}", "{n}ms", "rt=0.{n}", "HIT", "https", "{n:032x}", "-", "[web]"]
KEYS = {
    "time": ["time", "timestamp", "@timestamp", "time_iso8601", "ts"],
    "url": ["url", "request_uri", "uri", "path", "req.url"],
    "ip": ["ip", "remote_addr", "clientIP", "client.ip", "src_ip", "peer", "who"],
    "status": ["status", "statusCode", "response_status", "res.statusCode", "http.response.status_code", "code", "rc"],
    "agent": ["user_agent", "http_user_agent", "request_user_agent", "req.headers.user-agent", "ua", "browser", "x"],
    "user": ["remote_user", "user_id"],
    "method": ["method", "request_method", "req.method"],
}


def near_layout(rng, visits):
    log = rng.choice([_near_combined, _near_combined, _renamed_keys, _known])(rng, visits)
    envelope = rng.choice(ENVELOPES)
    return log._replace(lines=[envelope(each) for each in log.lines])


def _near_combined(rng, visits):
    template = f'{rng.choice(STARTS)} [{{time}}] "{{request}}" {rng.choice(ENDS)}'
    spacing = rng.choice([[" "], [" "], [" ", "  "], ["\t"], [" ", "   ", "\t"]])
    first, *words = template.split(" ")
    template = first + "".join(rng.choice(spacing) + word for word in words)
    while "{extra}" in template:
        template = template.replace("{extra}", rng.choice(EXTRAS), 1)
    lines = [
        template.format(**{**v._asdict(), "time": v.apache_time}, request=f"GET {v.url} HTTP/1.1", proxy=PROXY, n=n)
        for n, v in enumerate(visits)
    ]
    # Publishers also give the usual format string for a log that differs from it, whose start is what goes unseen.
    return Log(lines, rng.choice(["", "", COMBINED]) if template.endswith('"{agent}"') and '"-"' in template else "")


def _renamed_keys(rng, visits):
    paths = {name: rng.choice(keys) for name, keys in KEYS.items()}
    nested, lines = rng.random() < 0.7, []
    for visit in visits:
        record = {}
        for name, path in paths.items():
            *above, last = path.split(".") if nested else [path]
            inner = record
            for key in above:
                inner = inner.setdefault(key, {})
            inner[last] = visit.iso if name == "time" else getattr(visit, name)
        lines.append(json.dumps(record))
    return Log(lines)


def _known(rng, visits):
    names = [name for name, each in formats.FORMATS.items() if not each.lacks and name not in formats.ONLY_SUCCESSES]
    rewriting = formats.FORMATS[rng.choice(names)]
    return Log([*rewriting.header.splitlines(), *map(rewriting.line, visits)], rewriting.log_format)
