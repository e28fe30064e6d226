import datetime as dt
import locale
import subprocess
from pathlib import Path

import pytest

from reports.core.errors import UserError
from tests.ingest.readers.reading import check_lines, has, read
from tests.support.site import BROWSER, line

WHEN = "[15/Jan/2025:10:00:00 +0000]"
REQUEST = f'{WHEN} "GET /a HTTP/1.1" 200 512'
COMBINED = f'{REQUEST} "-" "Firefox"'
GOOD = f"192.0.2.5 - - {COMBINED}"


def test_every_field_of_a_combined_line():
    text = '2001:db8::7 - ann [31/Jan/2025:23:30:05 -0500] "post /a?b=%20 HTTP/2.0" 304 - "https://r.example/" "Fox"'
    [row] = read([text], timezone="Asia/Tokyo")
    assert row == {
        **{"part": 0, "line": 1, "time": "2025-02-01 04:30:05", "day": "2025-02-01", "ip": "2001:db8::7"},
        **{"user_id": "ann", "method": "POST", "url": "/a?b=%20", "status": 304, "referrer": "https://r.example/"},
        "user_agent": "Fox",
    }


def test_the_day_is_the_platforms():
    lines = [line("/a", "30/Mar/2025:22:59:59"), line("/a", "30/Mar/2025:23:00:00")]
    assert read(lines, timezone="Europe/London").column("day") == ["2025-03-30", "2025-03-31"]


def test_what_stands_before_the_time():
    check_lines(
        {
            f"www.example.org:443 192.0.2.5 - - {COMBINED}": {"host": "www.example.org:443", "ip": "192.0.2.5"},
            f"www.example.org 192.0.2.5 - Ann Lee {COMBINED}": {"host": "www.example.org", "user_id": "Ann Lee"},
            f"192.0.2.5 - Ann Lee {COMBINED}": {"host": None, "ip": "192.0.2.5", "user_id": "Ann Lee"},
            f'192.0.2.5 - "" {COMBINED}': {"ip": "192.0.2.5", "user_id": None},
            f"192.0.2.5 Xq3kP0 ann {COMBINED}": {"ip": "192.0.2.5", "user_id": "ann"},
            f"pc7.example.edu - - {COMBINED}": {"ip": "pc7.example.edu"},
            f"192.0.2.5, 10.0.0.1 - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "192.0.2.5", "host": None},
            f"192.0.2.5,10.0.0.1 - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "192.0.2.5"},
            f"192.0.2.5, 10.0.0.2, 10.0.0.1 - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "192.0.2.5, 10.0.0.2"},
            f"- 192.0.2.5 - - {COMBINED}": {"ip": "192.0.2.5", "host": None},
            f"192.0.2.5 - - - {COMBINED}": {"ip": "192.0.2.5", "user_id": None},
            f"192.0.2.5 - - ann {COMBINED}": {"ip": "192.0.2.5", "user_id": "ann"},
            f"192.0.2.5 (-) - - {COMBINED}": {"ip": "192.0.2.5", "user_id": None},
            f"192.0.2.5 (10.0.0.1) - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "192.0.2.5"},
            f"192.0.2.5:50001, 10.0.0.1 - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "192.0.2.5:50001"},
            f"fd00::5 10.0.0.1 - - {COMBINED}": {"ip": "10.0.0.1", "forwarded_for": "fd00::5"},
            f"10.0.0.9:443 192.0.2.5 - - {COMBINED}": {"ip": "192.0.2.5", "host": "10.0.0.9:443"},
            f"a.example 192.0.2.5, 10.0.0.2 10.0.0.1 - ann {COMBINED}": {
                **{"host": "a.example", "forwarded_for": "192.0.2.5, 10.0.0.2", "ip": "10.0.0.1", "user_id": "ann"}
            },
            f"192.0.2.5 a.example - ann {COMBINED}": {"ip": "192.0.2.5", "user_id": "ann", "forwarded_for": None},
            f"192.0.2.5 Xq3kP0 Ann Lee {COMBINED}": {"ip": "192.0.2.5", "user_id": "Ann Lee"},
            f"Jan 15 10:00:00 web1 192.0.2.5 - - {COMBINED}": {"ip": "192.0.2.5", "user_id": None},
            f"a.example pc7.example.edu - Ann Lee {COMBINED}": {"ip": "pc7.example.edu", "user_id": "Ann Lee"},
            f"- - - {COMBINED}": {"ip": None},
            f"Jan 15 10:00:00 web1 nginx: 192.0.2.5 - - {COMBINED}": {"ip": "192.0.2.5", "host": None},
            '192.0.2.5 - - [2025-01-15T11:00:00+01:00] "GET /a HTTP/1.1" 200 5': {"time": "2025-01-15 10:00:00"},
        }
    )


def test_what_follows_the_user_agent():
    check_lines(
        {
            f'{GOOD} "198.51.100.7, 10.0.0.1"': {"forwarded_for": "198.51.100.7, 10.0.0.1", "user_agent": "Firefox"},
            f'{GOOD} "[2001:db8::1]:50001" 0.02': {"forwarded_for": "[2001:db8::1]:50001"},
            f"{GOOD} 198.51.100.7": {"forwarded_for": "198.51.100.7"},
            f'{GOOD} rt=0.1 xff="198.51.100.7"': {"forwarded_for": "198.51.100.7"},
            f"{GOOD} 0.100 127.0.0.1:9000": {"forwarded_for": None},
            f"{GOOD} 198.51.100.7:50001": {"forwarded_for": "198.51.100.7:50001"},
            f"{GOOD} xff=2001:db8:0:0:0:0:0:1, 10.0.0.1 7": {"forwarded_for": "2001:db8:0:0:0:0:0:1, 10.0.0.1"},
            f"{GOOD} 12:00:01": {"forwarded_for": None},
            f"{GOOD}\t12": {"user_agent": "Firefox"},
            f'{GOOD} "-"': {"forwarded_for": None},
            f"{GOOD} 385 782": {"extra": '{"trailing":"385 782"}'},
            f'{GOOD} "text/html; charset=utf-8"': {"content_type": "text/html"},
            f"192.0.2.5 - - {REQUEST} 1234": {"bytes": 512, "user_agent": None},
        }
    )


def test_an_absent_user_agent_differs_from_one_that_is_not_logged():
    rows = read([f'192.0.2.5 - - {REQUEST} "-" "-"', f'192.0.2.5 - - {REQUEST} "" ""', f"192.0.2.5 - - {REQUEST}"])
    assert rows.column("user_agent") == ["", "", None]


@pytest.mark.parametrize("quoted", [f'"{BROWSER}"', f'"-" "www.example.org" "{BROWSER}"'])
def test_the_user_agent_is_found_in_another_place(quoted):
    has(read([f"192.0.2.5 - - {REQUEST} {quoted}"])[0], user_agent=BROWSER, referrer=None, problem=None)


def test_the_common_format_with_one_further_field_in_quotes():
    check_lines(
        {
            f'10.0.0.1 - - {REQUEST} "192.0.2.5"': {"forwarded_for": "192.0.2.5", "user_agent": None, "referrer": None},
            f'10.0.0.1 - - {REQUEST} "Staff" 7': {"extra": r'{"trailing":"\"Staff\" 7"}'},
        }
    )


def test_user_agents_in_a_field_that_is_not_read_as_such_are_warned_of():
    [warning] = read([f"192.0.2.5 - - {REQUEST} - {BROWSER}"]).warnings
    assert "robots count as readers" in warning


def test_escapes_and_odd_requests():
    def request(text, agent="Firefox"):
        return f'192.0.2.5 - - {WHEN} "{text}" 200 5 "-" "{agent}"'

    check_lines(
        {
            request("GET /a", r"Say \"100%\" \\"): {"url": "/a", "user_agent": 'Say "100%" \\'},
            request("GET /a", r"Caf\xC3\xA9 \x22x\x22"): {"user_agent": 'Café "x"'},
            request("GET /a", r"Caf\xE9"): {"user_agent": r"Caf\xE9"},
            request(r"GET /caf\xc3\xa9?q=\"x\" HTTP/1.1"): {"url": "/caf%c3%a9?q=%22x%22"},
            request("GET /my paper.pdf HTTP/1.1"): {"url": "/my%20paper.pdf"},
            request("GET http://a.example:80/b?u=http://c/ HTTP/1.1"): {
                "url": "/b?u=http://c/",
                "host": "a.example:80",
            },
            request("GET HTTPS://a.example?q=/x HTTP/1.1"): {"url": "/?q=/x", "host": "a.example"},
            request(f"GET /{'x' * 9000} HTTP/1.1"): {"status": 200},
            request("-"): "malformed",
            request(r"\x16\x03\x01"): "malformed",
        }
    )


def test_a_bad_line_is_listed_and_harms_no_other():
    rows = check_lines(
        {
            '00:00 +0000] "GET /cut HTTP/1.1" 200 5 "-" "Firefox"': "malformed",
            GOOD: {"url": "/a"},
            GOOD.replace("/a", '/a"b'): "malformed",
            GOOD.replace("Firefox", 'Fire"fox"y'): "malformed",
            GOOD[:-4]: "malformed",
            GOOD.removesuffix(' "Firefox"'): "malformed",
            GOOD + GOOD: "malformed",
            GOOD[:30] + GOOD: "malformed",
            GOOD.replace(" 200 ", " OK "): "malformed",
            GOOD.replace("15/Jan", "31/Feb"): "bad_time",
            GOOD.replace("2025", "0025"): "bad_time",
            GOOD.replace("2025", "9999"): "bad_time",
            "": "blank",
            " \t": "blank",
            "# rotated": "header",
            "logfile turned over": "malformed",
            GOOD.replace("/a", "/z"): {"url": "/z"},
        }
    )
    has(rows[2], line=3, detail="A quote is missing or stray, or the line is cut short.", day=None, time=None)
    assert rows[2]["text"] == GOOD.replace("/a", '/a"b')


@pytest.mark.skipif(not Path("/usr/share/i18n/locales/de_DE").exists(), reason="Needs the source of a German locale.")
def test_month_names_do_not_depend_on_the_machines_language(monkeypatch, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=True)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_TIME)
    locale.setlocale(locale.LC_TIME, "de_DE")
    try:
        assert dt.date(2025, 10, 15).strftime("%b") == "Okt"
        lines = [line("/a", "15/Mar/2025:10:00:00"), line("/a", "15/Oct/2025:10:00:00")]
        assert read(lines).column("day") == ["2025-03-15", "2025-10-15"]
    finally:
        locale.setlocale(locale.LC_TIME, before)


def test_a_log_with_many_unreadable_lines_is_warned_of():
    rows = read([GOOD] * 30 + ["{}"] * 10)
    assert rows.warnings == [
        "10 of 40 lines cannot be read. The commonest cause, as in line 31: It has no request in quotes. "
        "If the lines are sound, give the log's format, or say in log_fields what its fields mean."
    ]


def test_a_named_format_that_no_line_fits_is_refused():
    with pytest.raises(UserError, match=r"No line of the\.log fits the format elb\. Line 1: "):
        read([GOOD], log_format="ALB")


def test_an_origins_log_behind_a_cdn_is_warned_of():
    [warning] = read([line("/a", agent="Amazon CloudFront")] * 19 + [line("/a")]).warnings
    assert "Amazon CloudFront" in warning
    assert "Send the CDN's log" in warning
    assert not read([line("/a", agent="Amazon CloudFront")] + [line("/a")] * 3).warnings


@pytest.mark.parametrize(
    "log_format", ["", '%h %l %u %t "%r" %>s %b', '%h %l %u [%{%d/%b/%Y:%H:%M:%S %z}t] "%r" %>s %b']
)
def test_an_impossible_offset_is_a_bad_time(log_format):
    real = {"+1400": "14 20:00", "-1200": "15 22:00", "+0530": "15 04:30", "+0545": "15 04:15"}
    cases = {offset: {"time": f"2025-01-{time}:00"} for offset, time in real.items()}
    cases |= dict.fromkeys(("+9900", "-2400", "+0160"), "bad_time")
    text = '192.0.2.5 - - [15/Jan/2025:10:00:00 {}] "GET /a HTTP/1.1" 200 5'
    check_lines({text.format(offset): case for offset, case in cases.items()}, log_format=log_format)
