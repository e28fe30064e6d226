import json

import pytest

from ingest.readers import limits
from reports.core.errors import UserError
from tests.ingest.readers.reading import check_lines, has, read

TEN = "2025-01-15 10:00:00"
IIS = "#Fields: date time cs-method cs-uri-stem cs-uri-query cs-username c-ip cs(User-Agent) sc-status X-Forwarded-For"


def test_iis_is_in_utc_and_may_change_its_fields():
    rows = check_lines(
        {
            "0 GET /cut - - 192.0.2.5 Fox 200 -": "malformed",
            "#Software: Microsoft Internet Information Services 10.0": "header",
            IIS: "header",
            f"{TEN} GET /a b=1+2 UNI\\ann 10.0.0.1 Fox/1+(X11;+Linux) 200 192.0.2.5,+10.0.0.2": {
                **{"time": TEN, "url": "/a?b=1+2", "user_id": "UNI\\ann", "ip": "10.0.0.1", "status": 200},
                **{"user_agent": "Fox/1 (X11; Linux)", "forwarded_for": "192.0.2.5, 10.0.0.2"},
            },
            f'{TEN} GET /a q="x - ::1 - 200 - ': {"url": '/a?q="x', "user_agent": "", "user_id": None},
            f'{TEN} GET /a - - ::1 "Fox 1" 200 -': {"user_agent": "Fox 1"},
            f"{TEN} GET /a - - ::1 Fox 1 200 -": "malformed",
            "#Fields: c-ip date time cs-uri-stem sc-status sc-bytes": "header",
            f"192.0.2.5 {TEN} /b 304 10": {"url": "/b", "status": 304, "bytes": 10, "user_agent": None},
            "192.0.2.5 2025-02-30 10:00:00 /b 304 10": "bad_time",
            "#Fields: time c-ip": "header",
            "10:00:00 192.0.2.5": "malformed",
        },
        timezone="America/New_York",
    )
    assert rows.column("line") == list(range(1, 13))
    assert [part.first_line for part in rows.parts] == [1, 8, 11]


@pytest.mark.parametrize("name", ["XFF", "cs(X-Forwarded-For)", "OriginalIP", "CF-Connecting-IP"])
def test_iis_leaves_the_name_of_the_forwarded_address_to_its_owner(name):
    rows = read([f"#Fields: date time c-ip cs-uri-stem {name}", f"{TEN} 10.0.0.1 /a 192.0.2.5"])
    has(rows[1], ip="10.0.0.1", forwarded_for="192.0.2.5")


@pytest.mark.parametrize(
    "record",
    [
        {"remote_addr": "::1", "method": "HEAD", "uri": "/a", "query": "b", "status": "404", "ua": "Fox"},
        {"remote_ip": "::1", "request": "HEAD /a?b HTTP/1.1", "response": 404, "agent": "Fox"},
        {"remoteIP": "::1", "method": "HEAD", "request": "/a", "query": "?b", "status": "404", "userAgent": "Fox"},
        {"remote_addr": "::1", "request_method": "HEAD", "url": "/a?b", "status_code": 404, "http_user_agent": "Fox"},
    ],
)
def test_a_web_log_as_json_under_the_usual_names(record):
    [row] = read([json.dumps({"time": "[15/Jan/2025:11:00:00 +0100]", **record})])
    has(row, time=TEN, ip="::1", method="HEAD", url="/a?b", status=404, user_agent="Fox")


def test_a_repeated_header_makes_no_further_part_and_endless_changes_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_HEADER_CHANGES", 10)
    assert len(read([IIS, f"{TEN} GET /a - - ::1 Fox 200 -"] * 50).parts) == 1
    with pytest.raises(UserError, match="changes its #Fields more than 10 times"):
        read([IIS, "#Fields: date time cs-uri", f"{TEN} /a"] * 6)


def cloudfront(stem="/a", agent="Fox", query="-", status=200):
    start = f"2025-01-15\t10:00:00\tLHR62-C2\t900\t2001:db8::1\tGET\td1.cloudfront.net\t{stem}\t{status}\t-\t{agent}"
    return f"{start}\t{query}\tsecret=1\tHit\tQm9vaw==\ta.example\thttps\t23\t0.001\t192.0.2.5,%2010.0.0.1"


CLOUDFRONT = (
    "#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) "
    "cs(User-Agent) cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes "
    "time-taken x-forwarded-for"
)


@pytest.mark.parametrize("above", [["#Version: 1.0", CLOUDFRONT], []])
def test_cloudfront_with_or_without_its_header(above):
    cases = {
        cloudfront(): {
            **{"time": TEN, "ip": "2001:db8::1", "host": "a.example", "bytes": 900, "url": "/a"},
            **{"forwarded_for": "192.0.2.5, 10.0.0.1", "extra": '{"x_edge_result_type":"Hit"}'},
        },
        cloudfront(agent="Teleport%20Pro/1.29"): {"user_agent": "Teleport Pro/1.29"},
        cloudfront(agent="Bot%2520(+http://b.example)"): {"user_agent": "Bot (+http://b.example)"},
        cloudfront("/10.5555%252Fa", query="q=a%2520b"): {"url": "/10.5555%2Fa?q=a%20b"},
        cloudfront(status="000"): {"status": 0},
        cloudfront()[:90]: "malformed",
    }
    assert check_lines(cases, above).formats == ["cloudfront"]


def test_cloudfront_as_json():
    values = dict(zip(CLOUDFRONT.split()[1:], cloudfront(agent="Fox%201", query="b").split("\t"), strict=True))
    has(read([json.dumps(values)])[0], time=TEN, url="/a?b", user_agent="Fox 1", status=200)


def test_load_balancers():
    def classic(client="192.0.2.5:40123", request="GET https://a.example:443/a?b HTTP/1.1", status=200):
        return f'2025-01-15T10:00:00.5Z lb {client} 10.0.0.1:80 0.1 0.2 0.1 {status} 302 34 366 "{request}" "Fox 1" - -'

    check_lines(
        {
            classic(): {"time": f"{TEN}.5", "ip": "192.0.2.5", "url": "/a?b", "status": 200, "bytes": 366},
            f'h2 {classic()} arn "Root=1-5" "a.example" "-" 0': {"user_agent": "Fox 1", "method": "GET"},
            classic("2001:db8::1:8080"): {"ip": "2001:db8::1"},
            classic("2001:db8:::8080"): {"ip": "2001:db8::"},
            classic(request="- - - ", status="-"): "malformed",
            classic()[:-10]: "malformed",
        }
    )


def test_cloudflare_in_each_of_its_time_formats():
    def record(time, **more):
        request = {"ClientRequestURI": "/a?b", "ClientRequestMethod": "GET", "ClientRequestUserAgent": "Fox"}
        return json.dumps({"EdgeStartTimestamp": time, "ClientIP": "::1", "EdgeResponseStatus": 200, **request, **more})

    check_lines(
        {
            record("2025-01-15T10:00:00Z"): {"time": TEN, "url": "/a?b", "ip": "::1", "user_agent": "Fox"},
            record(1736935200, ClientCountry="gb"): {"time": TEN, "country": "GB"},
            record(1736935200123456789, ClientCountry="t1"): {"time": f"{TEN}.123456", "country": None},
            record(1736935200, BotScore=3, ClientRequestUserAgent=""): {"user_agent": "", "extra": '{"botscore":"3"}'},
            record(0): "bad_time",
            record(1)[:-1]: "malformed",
        },
        timezone="Asia/Tokyo",
    )


def ojs(assoc_type, submission=17, **more):
    url = "https://a.example/index.php/rivers/article/view/17"
    event = {"time": "2025-01-15 11:00:00", "ip": "ab12" * 16, "userAgent": "Fox", "canonicalUrl": url}
    return json.dumps({**event, "assocType": assoc_type, "submissionId": submission, "institutionIds": [], **more})


def test_ojs_events_take_their_action_from_their_type():
    rows = check_lines(
        {
            ojs(1048585): {"action": "investigation", "item": "17", "time": TEN, "customer_id": None},
            ojs(515, institutionIds=[3, 4], country="FR"): {"action": "request", "customer_id": "3|4", "country": "FR"},
            ojs(531): {"action": "investigation"},
            ojs(515, chapterId=4): {"action": "request", "item": "17/chapter/4"},
            ojs(259, None): {"action": None, "item": None},
        },
        timezone="Europe/Paris",
    )
    assert not rows.warnings


def test_ojs_without_addresses_or_institutions_is_warned_of():
    [warning] = read([ojs(515)]).warnings
    assert "hashed every IP address" in warning
    assert not read([ojs(515, ip="192.0.2.5")]).warnings


def test_ojs_before_3_4():
    def old(path):
        return f'192.0.2.5 - 8 "{TEN}" https://a.example/index.php/rivers/{path} 200 "Fox 1"'

    check_lines(
        {
            old("article/view/17"): {"action": "investigation", "item": "17", "user_id": "8", "user_agent": "Fox 1"},
            old("article/view/17/version/3"): {"action": "investigation"},
            old("article/download/17/4/90"): {"action": "request", "item": "17", "time": TEN},
            old("preprint/download/17/4"): {"action": "request", "item": "17"},
            old("?page=article&op=view&path%5B%5D=17"): {"action": "investigation", "item": "17"},
            old("?page=article&op=download&path%5B%5D=17&path%5B%5D=4"): {"action": "request", "item": "17"},
            old("issue/view/2") + " ": {"action": None},
            old("index")[:-3]: "malformed",
        }
    )


def test_make_data_count():
    who = "2025-01-15T05:00:00-0500\t192.0.2.5\ts1\t-\t:guest"
    about = "Fox\tRiver Levels\tgrid\ttbd\tLee, Ann| Roy, Bo\t2021-05-17T15:18:56Z\t2\t-\t/x\t2021"
    rows = check_lines(
        {
            f"{who}\t/dataset.xhtml\tdoi:10.5555/D1\t-\t-\t{about}": {"usual_action": "investigation", "time": TEN},
            f"{who}\t/api/access/datafile/7\thdl:1902.1/5\ts3://7\t99\t{about}": {
                **{"usual_action": "request", "item": "hdl:1902.1/5", "session_id": "s1", "bytes": 99}
            },
        }
    )
    assert json.loads(rows[0]["description"]) == {
        **{"name": "River Levels", "data_type": "Dataset", "authors": "Lee, Ann|Roy, Bo"},
        **{"publication_date": "2021-05-17", "yop": 2021, "doi": "10.5555/D1"},
    }
