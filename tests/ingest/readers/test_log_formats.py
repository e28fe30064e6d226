"""Formats that are given as a LogFormat or log_format string."""

import json

import pytest

from ingest.readers import check_format
from reports.core.errors import UserError
from tests.ingest.readers.reading import check_lines, has, read

TEN = "2025-01-15 10:00:00"
WHEN = "[15/Jan/2025:11:00:00 +0100]"
COMBINED = f'192.0.2.5 - ann {WHEN} "GET /a HTTP/1.1" 200 512 "-" "Fox 1"'

NGINX_MAIN = """log_format  main  '$remote_addr - $remote_user [$time_local] "$request" '
                  '$status $body_bytes_sent "$http_referer" '
                  '"$http_user_agent"';"""


@pytest.mark.parametrize(
    "directive",
    [
        '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-agent}i"',
        r'LogFormat "%h %l %u %t \"%r\" %>s %O \"%!200,304{Referer}i\" \"%{User-Agent}i\"" combined',
        r'CustomLog "logs/a b.log" "%h %l %u %t \"%r\" %>s %b \"%{Referer}i\" \"%{User-Agent}i\""',
        "%h %l %u %t &quot;%r&quot; %s %b &quot;%{Referer}i&quot; &quot;%{User-Agent}i&quot;",
        NGINX_MAIN,
        NGINX_MAIN.replace("'$status $body_bytes_sent ", '"$status $body_bytes_sent " \''),
    ],
)
def test_a_directive_as_it_stands_in_a_configuration(directive):
    who = {"ip": "192.0.2.5", "user_id": "ann", "user_agent": "Fox 1"}
    cases = {
        COMBINED: {**who, "time": TEN, "method": "GET", "url": "/a", "status": 200, "bytes": 512, "extra": None},
        COMBINED.replace("ann", "Ann Lee"): {"user_id": "Ann Lee", "url": "/a"},
        COMBINED.replace("Fox 1", r"a \"b\""): {"user_agent": 'a "b"'},
        COMBINED.replace("Fox 1", "-"): {"user_agent": ""},
        COMBINED.replace("/a", '/"a'): "malformed",
        COMBINED.replace("15/Jan", "32/Jan"): "bad_time",
        COMBINED.replace("200 512", "5120 200"): "malformed",
        COMBINED.replace("- ann", "- 10.0.0.1 - ann"): "malformed",
        COMBINED.replace("- ann", "-  ann "): {"user_id": "ann"},
        COMBINED[:40]: "malformed",
    }
    check_lines(cases, log_format=directive)


@pytest.mark.parametrize(
    ("directive", "text", "expected"),
    [
        (
            r"%{%Y-%m-%d %T}t.%{msec_frac}t\t%a\t%m\t%U%q\t%s\t%{User-Agent}i\t%{Content-Type}o",
            "2025-01-15 11:00:00.250\t192.0.2.5\tGET\t/a?b=1\t200\tFox 1\ttext/html",
            {"time": f"{TEN}.25", "url": "/a?b=1", "user_agent": "Fox 1", "content_type": "text/html"},
        ),
        (
            "%v:%p %{X-Forwarded-For}i %h %t %r %>s %{User-Agent}i",
            f"a.example:443 192.0.2.5, 10.0.0.2 10.0.0.1 {WHEN} GET /a HTTP/1.1 200 Fox 1 (X11)",
            {
                "host": "a.example",
                "forwarded_for": "192.0.2.5, 10.0.0.2",
                "ip": "10.0.0.1",
                "user_agent": "Fox 1 (X11)",
            },
        ),
        (
            '%{X-Forwarded-For}i %t "%r" %s',
            f'203.0.113.9, 192.0.2.5 {WHEN} "GET /a HTTP/1.1" 200',
            {"ip": "192.0.2.5", "forwarded_for": "203.0.113.9", "user_agent": None},
        ),
        (
            '%h %{ezproxy-session}i %u %t "%r" %s %b %{ezproxy-groups}i',
            f'192.0.2.5 Xq3kP0 ann {WHEN} "GET https://a.example:443/a HTTP/1.1" 200 5 Staff',
            {"session_id": "Xq3kP0", "url": "/a", "extra": '{"http_ezproxy_groups":"Staff"}'},
        ),
        (
            "%{sec}t|%h|%U|%{PHPSESSID}C|%{Cookie}i|100%%",
            "1736935200|192.0.2.5|/a|s1|secret=1|100%",
            {"time": TEN, "session_id": "s1", "extra": None, "status": None},
        ),
        ("%t %U %>s %<s", f"{WHEN} /a 200 302", {"status": 200}),
        ("%h %u %t %U %s", f"::1 Ann Lee {WHEN} http://a.example/a?b 200", {"url": "/a?b", "user_id": "Ann Lee"}),
        ("%{%FT%TZ}t %h %U", "2025-01-15T10:00:00Z ::1 /a", {"time": TEN, "ip": "::1"}),
        ("[%{%d/%b/%Y:%H:%M:%S %z}t] %h %U", "[15/Jan/2025:05:00:00 -0500] ::1 /a", {"time": TEN}),
        (
            "$time_local $remote_addr $scheme://$host$uri$is_args$args ${status}",
            "15/Jan/2025:10:00:00 +0000 192.0.2.5 https://a.example/a?b 200",
            {"time": TEN, "host": "a.example", "url": "/a?b", "status": 200},
        ),
        (
            """log_format json escape=json '{"t":"$msec","ip":"$remote_addr",' '"u":"$request_uri","s":$status,'
            '"ua":"$http_user_agent"}';""",
            json.dumps({"t": "1736935200.500", "ip": "::1", "u": "/a", "s": 200, "ua": 'a "b"'}, separators=",:"),
            {"time": f"{TEN}.5", "url": "/a", "status": 200, "user_agent": 'a "b"'},
        ),
        ("%t '); DROP -- %U", f"{WHEN} '); DROP -- /a", {"url": "/a"}),
    ],
)
def test_other_layouts(directive, text, expected):
    has(read([text], log_format=directive, timezone="Europe/Paris")[0], problem=None, **expected)


def test_a_zones_name_is_read_only_if_it_means_one_offset():
    times = {"10:00:00 UTC": TEN, "10:00:00 GMT": TEN, "12:00:00 CEST": TEN, "05:00:00 EST": TEN, "13:00:00 +03": TEN}
    cases = {f"2025-01-15 {logged} /a": {"time": time} for logged, time in times.items()}
    cases |= {f"2025-01-15 11:00:00 {zone} /a": "malformed" for zone in ("BST", "CST", "IST", "XYZ")}
    check_lines(cases, log_format="%{%F %T %Z}t %U", timezone="Asia/Tokyo")
    has(read(["2025-01-15 11:00:00 +0100 BST /a"], log_format="%{%F %T %z %Z}t %U")[0], time=TEN)
    with pytest.raises(UserError, match="%z in place of %Z"):
        read(["2025-07-15 11:00:00 BST /a"], log_format="%{%F %T %Z}t %U")
    assert read([json.dumps({"time": "2025-07-15 11:00:00 BST", "url": "/a"})]).problems == ["bad_time"]


@pytest.mark.parametrize(
    ("directive", "cause"),
    [
        ("combind", "no log format.*combined"),
        ('%h "%r"', "has no time"),
        ("%h %t %s", "has no URL"),
        ("%t %r %J", "%J, which is no directive"),
        ("%{%Y %Q}t %r", "time has %Q"),
        ("%t %r " + "%h " * 101, "at most 100 fields"),
        ("%t %r" + " " * 2000 + "x", "at most 2,000"),
    ],
)
def test_an_unusable_format_is_refused_with_the_cause(directive, cause):
    with pytest.raises(UserError, match=cause):
        check_format(directive)
