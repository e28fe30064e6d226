"""The publisher says which logged field fills an event's."""

import json

import pytest

from ingest.readers.detection import named_format, sections
from ingest.readers.formats.mapping import logged_values
from tests.ingest.readers.reading import check_lines, has, read
from tests.support.site import line

TEN = "2025-01-15 10:00:00"
WHEN = "[15/Jan/2025:10:00:00 +0000]"


def layout_of(lines, log_format="", **log_fields):
    chunk = "".join(f"{each}\n" for each in lines).encode()
    [(layout, _)] = sections("the.log", iter([chunk]), named_format(log_format) if log_format else None, log_fields)
    return layout


def test_any_json_log_is_read_with_its_time_and_url():
    def record(at=1736935200, target="/a", code=200, **headers):
        request = {"target": target, "q": "b=1", "headers": {"ua": ["Fox"], **headers}}
        return json.dumps({"at": at, "req": request, "res.code": code, "peers": [{"ip": "192.0.2.5"}]})

    log_fields = {
        **{"time": "at", "url": "req.target", "query": "req.q", "status": "res.code", "ip": "peers[0].ip"},
        **{"user_agent": "req.headers.UA", "customer_id": "req.headers.x.org"},
    }
    cases = {
        record(): {"time": TEN, "url": "/a?b=1", "status": 200, "ip": "192.0.2.5", "user_agent": "Fox"},
        **{record(at): {"time": TEN} for at in (1736935200000, "1736935200000000", 1736935200 * 10**9, WHEN)},
        record("2025-01-15T11:00:00+01:00"): {"time": TEN},
        record(target="HEAD https://a.example/c?d HTTP/1.1"): {"method": "HEAD", "url": "/c?d", "host": "a.example"},
        record(ua=None): {"user_agent": ""},
        record(**{"x.org": ["north", "south"]}): {"affiliation": "north|south"},
        record(code="teapot"): "bad_event",
        record(target=None): "malformed",
        record("soon"): "bad_time",
    }
    check_lines(cases, log_fields=log_fields)


def test_a_key_that_only_late_lines_have_is_read():
    lines = [json.dumps({"t": TEN, "u": "/a", **({"who": {"org": "north"}} if n == 300 else {})}) for n in range(600)]
    rows = read(lines, log_fields={"time": "t", "url": "u", "customer_id": "who.org"})
    assert [row["line"] for row in rows if "affiliation" in row] == [301]


@pytest.mark.parametrize(
    ("log_format", "lines"),
    [
        (
            '%h %t "%r" "%{X-Org}i" %{GEO}e "%{Cookie}i"',
            [f'::1 {WHEN} "GET /a HTTP/1.1" "north" fr "xme=1; me=ann%40b; c=2"'],
        ),
        (
            "",
            [
                "#Fields: date time cs-uri-stem cs(X-Org) Geo cs(Cookie)",
                f"{TEN} /a north FR xme=1;+me=ann%40b",
            ],
        ),
        (
            "",
            [
                json.dumps(
                    {"time_local": WHEN, "remote_addr": "::1", "uri": "/a", "http_x_org": "north", "geo": "fr"}
                    | {"http_cookie": "me=ann%40b"}
                )
            ],
        ),
    ],
)
def test_any_header_variable_or_cookie_fills_a_field(log_format, lines):
    log_fields = {"customer_id": "http_x_org", "country": "geo", "user_id": "cookie_me"}
    row = read(lines, log_format=log_format, log_fields=log_fields)[-1]
    has(row, time=TEN, url="/a", affiliation="north", country="FR", user_id="ann@b")


def test_it_overrides_what_the_format_takes():
    log_fields = {"ip": "http_x_forwarded_for", "url": "http_x_original_uri", "time": "start"}
    text = "10.0.0.1|203.0.113.9, 192.0.2.5|/a|1736935200"
    [row] = read(
        [text], log_format="$remote_addr|$http_x_forwarded_for|$http_x_original_uri|$start", log_fields=log_fields
    )
    has(row, ip="192.0.2.5", forwarded_for="203.0.113.9", url="/a", time=TEN)


def test_a_field_that_the_log_lacks_is_named_and_changes_nothing():
    log_fields = {"time": "at", "url": "req.target", "customer_id": "remote_user"}
    event = json.dumps({"time": TEN, "url": "/a"})
    assert layout_of([line("/a")], **log_fields).missing == {"time": "at", "url": "req.target"}
    has(read([line("/a", user="north")], log_fields=log_fields)[0], time=TEN, url="/a", affiliation="north")
    assert layout_of([event], **log_fields).missing == log_fields
    has(read([event], log_fields=log_fields)[0], time=TEN, url="/a", affiliation=None)


def test_a_layout_tells_what_it_took_and_what_it_ignored():
    lines = [json.dumps({"at": TEN, "req": {"target": "/a", "who": "Fox", "cookie": "secret=1"}, "status": 200})]
    layout = layout_of(lines, time="at", url="req.target")
    assert layout.filled_from == {"time": ("at",), "url": ("req.target",), "status": ("status",)}
    assert layout.ignored == ["req.cookie", "req.who"]
    assert logged_values(layout, lines) == [
        {"at": TEN, "req.target": "/a", "req.who": "Fox", "req.cookie": "(hidden)", "status": "200"}
    ]

    lines = ["#Fields: date time cs-uri-stem cs-uri-query s-port", f"{TEN} /a b 443"]
    layout = layout_of(lines)
    assert layout.filled_from == {"time": ("date", "time"), "url": ("cs-uri-stem", "cs-uri-query")}
    assert [logged_values(layout, lines)[1][name] for name in layout.ignored] == ["443"]


def test_a_cookie_that_names_the_institution_or_country_is_no_readers_identity():
    [row] = read(
        [f'192.0.2.5 {WHEN} "GET /a HTTP/1.1" 200 harbour FR'],
        log_format='%h %t "%r" %>s %{user_org}C %{session_country}C',
        log_fields={"customer_id": "cookie_user_org", "country": "cookie_session_country"},
    )
    has(row, affiliation="harbour", country="FR", user_cookie=None, session_id=None)
