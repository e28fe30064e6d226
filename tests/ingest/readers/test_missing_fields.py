"""Warnings about a field that a reading lacks."""

import json

import pytest

from ingest.management.preview_text import as_text
from ingest.readers.preview import Start, preview
from tests.ingest.readers.reading import read
from tests.support.site import BROWSER, line

WEB = {"time": "2025-01-15T10:00:00Z", "remote_addr": "192.0.2.5", "request_uri": "/a", "status": 200, "ua": BROWSER}
EVENT = {"time": "2025-01-15T10:00:00Z", "action": "request", "item": "a1"}


def web(without="", **more):
    return json.dumps({key: value for key, value in WEB.items() if key != without} | more)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([web("status")], "no status, so refusals and errors count as usage. Have the server log it."),
        ([web("status", result=403, took=200)], "The ignored field result looks like it."),
        ([web("ua", software=BROWSER)], "The ignored field software looks like it."),
        ([json.dumps(EVENT | {"who": "2001:db8::1", "at": "10:00:00"})], "The ignored field who looks like it."),
        ([line("/a", agent="-")] * 10, "an empty user agent, so readers count as robots"),
        ([line("/a", ip="reader.example.org")] * 5, "what is read as the IP address is none"),
        ([web(ua="https://example.org/")] * 5, "what is read as the user agent is a URL"),
        ([json.dumps(EVENT | {"status": 5120})] * 5, "what is read as the status is no HTTP status"),
        ([web(ua="(null)")] * 10, "an empty user agent, so readers count as robots"),
        ([web(how="GET"), web(how="HEAD")], "The ignored field how looks like it. If so, name it as method"),
        ([json.dumps(EVENT | {"action": "look"})], "1 of 1 lines cannot be read"),
    ],
)
def test_a_lacking_field_is_named_with_its_remedy(lines, words):
    [warning] = read(lines).warnings
    assert words in warning


@pytest.mark.parametrize(
    "lines",
    [
        [web(remote_addr="", x_forwarded_for="192.0.2.5", how="GET")] * 20,
        [web(took=200, upstream_addr="10.0.0.1:80")] * 20,
        [line("/a", agent="-"), line("/a", ip="reader.example.org")],
        [line("/a", agent="-")] * 20 + [line("/a", ip="::1")] * 5,
        [json.dumps(EVENT | {"state": "ok", "server": "10.0.0.1", "took": 31})] * 20,
        [json.dumps(EVENT), json.dumps(EVENT | {"action": "look"})],
    ],
)
def test_an_ordinary_or_tiny_log_gets_no_warning(lines):
    assert read(lines).warnings == []


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (line("/a").removesuffix(f' "-" "{BROWSER}"'), "combined"),
        ("1736935200.123 45 192.0.2.5 TCP_MISS/200 5120 GET http://a.example/a - HIER_NONE/- text/html", "Squid"),
        ('192.0.2.5:40123 [15/Jan/2025:10:00:00.1] a b/c 0/0/1/3/4 200 9 - - ---- 9/9/1/1/0 0/0 "GET /a"', "capture"),
    ],
)
def test_a_format_without_a_user_agent_says_so_in_a_note(text, advice):
    shown = preview(Start("a.log", f"{text}\n".encode()), timezone="UTC", log_format="", log_fields={})
    [note] = shown.readings[0]["notes"]
    assert "robots count as readers" in note and advice in note and note in as_text(shown)
    assert shown.warnings == []


def test_a_padded_method_is_read():
    assert read([web(method=" get ")]).column("method") == ["GET"]
