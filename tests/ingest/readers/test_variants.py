"""Variants of known logs, as other servers and log shippers write them."""

import json
from urllib.parse import quote

import pytest

from tests.ingest.readers.reading import has, read
from tests.support.site import BROWSER, line

TIME = "15/Jan/2025:10:00:00 +0000"
FORMAT = '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'
PLAIN = line("/a")
W3C = "#Fields: date time cs-method c-ip cs(User-Agent) sc-status"
W3C_LINE = "2025-01-15 10:00:00 GET 192.0.2.5 Mozilla/5.0 200"
AKAMAI = {"reqTimeSec": "1736935200", "cliIP": "192.0.2.5", "UA": "Mozilla/5.0", "reqPath": "a", "statusCode": "200"}
TRAEFIK = {"ClientHost": "192.0.2.5", "RequestPath": "/a", "DownstreamStatus": 200, "StartUTC": "2025-01-15T10:00:00Z"}


def record(**keys):
    usual = {"time_local": TIME, "remote_ip": "192.0.2.5", "url": "/a", "status_code": 200, "user_agent": BROWSER}
    return json.dumps({key: value for key, value in (usual | keys).items() if value is not None})


@pytest.mark.parametrize(
    ("lines", "options", "expected"),
    [
        ([record(query="?q=1")], {}, {"url": "/a?q=1"}),
        ([record(qs="q=1")], {}, {"url": "/a?q=1"}),
        ([record(url=None, request_uri="/a", args="rewritten=1")], {}, {"url": "/a"}),
        ([f"{W3C} cs-uri cs-uri-query", f"{W3C_LINE} /a q=1"], {}, {"url": "/a?q=1"}),
        (
            [record(agent="fluent-bit", ip="203.0.113.9", response=304)],
            {},
            {"user_agent": BROWSER, "ip": "192.0.2.5", "status": 200},
        ),
        (
            [record(url=None, request="/a", verb="HEAD", user_agent=f'"{BROWSER}"')],
            {},
            {"method": "HEAD", "user_agent": BROWSER},
        ),
        ([line("/a", agent=quote(BROWSER))], {}, {"user_agent": BROWSER}),
        ([record(user_agent=BROWSER.replace(" ", "+"))], {}, {"user_agent": BROWSER}),
        ([PLAIN.replace("- -", '"-" "-"')], {}, {"ip": "192.0.2.5", "user_id": None, "user_agent": BROWSER}),
        ([f"{PLAIN} real_ip=192.0.2.9"], {}, {"forwarded_for": "192.0.2.9"}),
        ([record(status_code=None, said="403 Forbidden")], {"log_fields": {"status": "said"}}, {"status": 403}),
        (
            [record(uid=0, visit=False)],
            {"log_fields": {"user_id": "uid", "session_id": "visit"}},
            {"user_id": None, "session_id": None},
        ),
        (
            [record(req={"headers": {"x-org": "bay"}}, res={"headers": {"x-org": "hill"}})],
            {"log_fields": {"customer_id": "http_x_org"}},
            {"affiliation": "bay"},
        ),
        (
            [f"{W3C} cs-uri X-Org", f"{W3C_LINE} /a bay"],
            {"log_fields": {"customer_id": "http_x_org"}},
            {"affiliation": "bay"},
        ),
        (
            [json.dumps(AKAMAI | {"cookie": "a%3D1%3B%20org%3Dbay"})],
            {"log_fields": {"customer_id": "cookie_org"}},
            {"affiliation": "bay"},
        ),
        (
            [f"{PLAIN} a@bay.example, a@hill.example DE"],
            {"log_format": FORMAT + " %{org}e %{geo}e", "log_fields": {"customer_id": "org", "country": "geo"}},
            {"affiliation": "a@bay.example, a@hill.example", "country": "DE"},
        ),
    ],
)
def test_a_variant_is_read_without_a_warning(lines, options, expected):
    rows = read(lines, **options)
    has(rows.events[0], **expected)
    assert rows.warnings == []


@pytest.mark.parametrize(
    ("lines", "log_fields", "cause"),
    [
        ([line("/a", user=code) for code in ("DE", "FR", "GB", "US", "JP")], {}, "what is read as the user id"),
        ([line("/a", status="200 200"), line("/a", status="200 403")], {}, "Two statuses"),
        (
            [f'1736935200.000 12 192.0.2.5 TCP_MISS/200 9 GET http://e.org/a - HIER_NONE/- text/html "{BROWSER}"'],
            {},
            "in a field that is not read",
        ),
        ([PLAIN] * 20 + [PLAIN.replace(f'"-" "{BROWSER}"', f'"{BROWSER}" "-"')] * 10, {}, "in a field that is not"),
        ([PLAIN] * 20 + [PLAIN.partition(' "-"')[0]] * 10, {}, "Many of its lines have no user agent"),
        ([record()] * 20 + [record(remote_ip=None)] * 10, {}, "Many of its lines have no IP address"),
        ([json.dumps(TRAEFIK | {"request_User-Agent": "REDACTED"})] * 10, {}, "User-Agent to keep"),
        ([record(day="2025-01-15")], {"time": "day"}, "a date without a time of day"),
        ([record(geo="germany")], {"country": "geo"}, 'such as "germany"'),
        ([record(final_status=403)], {"status": "final_staus"}, "Did you mean final_status?"),
        ([record(b={"original": BROWSER})] * 5, {"user_agent": "b"}, "a JSON object"),
    ],
)
def test_a_variant_gets_a_warning_with_its_cause(lines, log_fields, cause):
    [warning] = read(lines, log_fields=log_fields).warnings
    assert cause in warning


def test_a_few_odd_lines_get_no_warning():
    odd = [line("/a", user="JD"), PLAIN.partition(' "-"')[0], line("/a", status=404, size=200)]
    assert read([PLAIN] * 90 + odd * 10).warnings == []
    assert read([line("/a", status="200 200"), line("/a", status="304 200")]).warnings == []
