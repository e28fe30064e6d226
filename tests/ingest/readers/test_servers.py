"""What each proxy, CDN and container does in its own way. Plain lines of each are in test_reports_from_logs."""

import json

import pytest

from benchmarks import formats
from reports.core.errors import UserError
from tests.ingest.readers.reading import check_lines, has, read
from tests.support.site import BROWSER, line

TEN = "2025-01-15 10:00:00"
VISIT = formats.parse(line("/a?b=1", ip="192.0.2.5"))
READ = {"time": TEN, "url": "/a?b=1", "status": 200, "user_agent": BROWSER}


def logged(name, **changes):
    return formats.FORMATS[name].line(VISIT._replace(**changes))


def changed(name, path, value):
    """Its JSON with another value at a path, or with None, without that path."""
    record = inner = json.loads(logged(name))
    *above, last = path.split(".")
    for key in above:
        inner = inner[key]
    inner[last] = value
    if value is None:
        del inner[last]
    return json.dumps(record)


def test_caddy():
    cases = {
        logged("caddy", user="ann"): {**READ, "user_id": "ann", "content_type": "text/html; charset=utf-8"},
        changed("caddy", "request.headers.User-Agent", None): {"user_agent": ""},
        changed("caddy", "request.remote_ip", "10.0.0.1"): {"ip": "192.0.2.5"},
        changed("caddy", "request.headers.X-Forwarded-For", ["::1", "::2"]): {"forwarded_for": "::1, ::2"},
        changed("caddy", "request.headers.X-Org", ["north"]): {"affiliation": "north"},
        changed("caddy", "request.headers.Cookie", ["a=1; me=ann"]): {"user_cookie": "ann"},
        changed("caddy", "ts", "2025/01/15 10:00:00.250"): {"time": f"{TEN}.25"},
        changed("caddy", "logger", "http.handlers.reverse_proxy"): "header",
        '{"level":"info","ts":1736935200.1,"msg":"serving initial configuration"}': "header",
    }
    rows = check_lines(
        cases, timezone="Asia/Tokyo", log_fields={"customer_id": "http_x_org", "user_cookie": "cookie_me"}
    )
    assert "me=ann" not in rows[5]["extra"]


def test_traefik():
    cases = {
        changed("traefik", "ClientHost", "192.0.2.7, 10.0.0.2"): {"ip": "10.0.0.2", "forwarded_for": "192.0.2.7"},
        changed("traefik", "OriginStatus", 500): {**READ, "ip": "192.0.2.5", "user_id": None},
        changed("traefik", "downstream_Location", "/b"): {
            "extra": '{"sent_http_location":"/b","routername":"web@docker"}'
        },
        '{"level":"info","msg":"Configuration loaded","time":"2025-01-15T10:00:00Z"}': "header",
    }
    check_lines(cases, log_format="traefik")
    has(read([changed("traefik", "request_User-Agent", None)])[0], user_agent=None, url="/a?b=1")
    has(read([logged("traefik_clf")], log_format="traefik")[0], **READ, forwarded_for=None)


def test_envoy_and_istio():
    cases = {
        logged("envoy", ip="203.0.113.9,192.0.2.5"): {**READ, "ip": "192.0.2.5", "forwarded_for": "203.0.113.9"},
        logged("envoy", agent='a "b"'): "malformed",
        logged("envoy", ip="-"): {"ip": None},
        logged("envoy", agent="-"): {"user_agent": ""},
    }
    check_lines(cases)
    before_1_9 = logged("istio").replace('- via_upstream - "-"', '- "-" "-"')
    has(read([before_1_9], log_format="istio")[0], **READ, ip="192.0.2.5:40123")


def test_haproxy_in_local_time_with_any_captured_headers():
    def httplog(captures="", client="10.0.0.1", url="/a"):
        start = f"{client}:33317 [15/Jan/2025:11:00:00.250] in~ web/w1 10/0/30/69/+109 200 +2750 - - --VN 1/1/1/1/0 0/0"
        return f'{start} {captures}"GET {url} HTTP/1.1"'

    cases = {
        httplog("{192.0.2.5|Fox/1 #7Cx 5%|north} {text/html} "): {
            **{"time": f"{TEN}.25", "ip": "10.0.0.1", "forwarded_for": "192.0.2.5", "user_agent": "Fox/1 |x 5%"},
            **{"content_type": "text/html", "affiliation": "north", "bytes": 2750},
        },
        httplog("{||} {} ", "2001:db8::1", "https://a.example/#22"): {
            "ip": "2001:db8::1",
            "user_agent": "",
            "url": "/%22",
        },
        httplog("{||} {} ")[:-5]: "malformed",
        "Proxy web started.": "header",
    }
    check_lines(cases, timezone="Europe/Paris", log_fields={"customer_id": "capture_3"})
    has(read([httplog()])[0], user_agent=None, url="/a", status=200)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (logged("squid", user="ann%20lee"), {"user_id": "ann lee", "user_agent": None, "content_type": "text/html"}),
        (changed("fastly", "timestamp", "2025-01-15T10:00:00"), READ),
        (changed("fastly", "fastly_is_edge", False), {"problem": "header"}),
        (changed("akamai", "UA", "Mozilla%2F5.0+%28X11%3B%20a%2Bb%29"), {"user_agent": "Mozilla/5.0 (X11; a+b)"}),
        (changed("akamai", "reqPath", "/a"), READ),
        (f"{logged('bunny')}|512|-|-", {**READ, "country": "DE"}),
        (changed("azure_front_door", "properties.clientIp", "::1"), {"ip": "192.0.2.5", "forwarded_for": "::1"}),
        (changed("azure_front_door", "category", "FrontDoorWebApplicationFirewallLog"), {"problem": "header"}),
        (json.dumps({"records": [json.loads(logged("azure_front_door"))]}), READ),
        (json.dumps([json.loads(logged("google_cloud"))], indent=2), READ),
        (logged("s3", agent='a "b"'), {"user_agent": 'a "b"', "user_id": None}),
        (logged("s3").replace("REST.GET.OBJECT", "REST.COPY.OBJECT_GET"), {"problem": "header"}),
        (logged("imperva_cef", agent="Fox src=10.0.0.1"), {"user_agent": "Fox src=10.0.0.1", "ip": "192.0.2.5"}),
        (logged("imperva_cef").replace("requestMethod=GET", "requestmethod=HEAD"), {"method": "HEAD"}),
        (f"{logged('imperva_cef')} act=REQ_CHALLENGE_CAPTCHA", {"problem": "header"}),
        (f"accountId:1\nconfigId:2\nchecksum:ab\nformat:LEEF\nstartTime:1\n|==|\n{logged('imperva_leef')}", READ),
        (
            '#Fields: date-local time-local cs-uri-stem c-ip\n2025-01-15 19:00:00.000 /a "::1"',
            {"time": TEN, "ip": "::1"},
        ),
    ],
    ids=lambda value: "",
)
def test_a_makers_peculiarity(text, expected):
    rows = read([text], timezone="Asia/Tokyo")
    has(rows[-1], **{"problem": None, **expected})
    assert set(rows.problems[:-1]) <= {"header"}


def docker(text, stream="stdout"):
    return json.dumps({"log": text, "stream": stream, "time": "2030-01-01T00:00:00.1Z"})


def test_a_containers_split_lines_are_joined_and_its_errors_set_aside():
    good, error = line("/a"), '2025/01/15 10:00:00 [error] 7#7: open() failed, request: "GET /b HTTP/1.1"'
    in_docker = [docker(good[:50]), docker(f"{error}\n", "stderr"), docker(f"{good[50:]}\r\n"), docker(good)[:-9]]
    in_cri = [
        f"2030-01-01T00:00:00.1Z {each}"
        for each in (f"stdout P {good[:50]}", f"stderr F {error}", f"stdout F {good[50:]}")
    ]
    for lines, last in ((in_docker, ["malformed"]), (in_cri, [])):
        rows = read(lines)
        assert rows.problems == ["blank", "header", None, *last]
        has(rows[2], line=3, time=TEN, url="/a", user_agent=BROWSER)


def test_a_key_called_log_makes_no_container():
    has(read([json.dumps({"time": TEN, "url": "/a", "log": "access"})])[0], time=TEN, url="/a")


def test_a_container_may_hold_any_format_on_either_stream():
    has(read([docker(f"{logged('caddy')}\n", "stderr")])[0], **READ)
    has(read([docker(logged("envoy"))], log_format="docker")[0], **READ)
    has(read([docker("/a|1736935200\n")], log_format="$uri|$msec")[0], time=TEN, url="/a")
    has(read([docker('{"u":"/a","t":1736935200}\n')], log_fields={"time": "t", "url": "u"})[0], time=TEN, url="/a")


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ('{"time":"2025-01-15T10:00:00Z","req":{"target":"/a"}}', "log_fields"),
        ('{"at":"2025-01-15T10:00:00Z","remote_addr":"::1","uri":"/a"}', "log_fields"),
        (docker("ready to accept connections\n"), "LogFormat"),
        ("1 12345 123456 1239f220 1736935200.120 4995 192.0.2.5 200 HTTPS a.example GET a", "Akamai.*JSON"),
        ("accountId:1\nformat:CEF\n|==|\nx\x9c\x05", "Imperva.*compression"),
    ],
)
def test_what_cannot_be_read_is_refused_with_the_remedy(text, remedy):
    with pytest.raises(UserError, match=remedy):
        read([text])
