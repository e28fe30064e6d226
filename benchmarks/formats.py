"""Rewrites a combined log in each other line-based format, to show that they all read at much the same speed.

python -m benchmarks.formats access.log [FORMAT...]
"""

import csv
import datetime as dt
import functools
import io
import json
import os
import re
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import quote

from benchmarks.server_formats import SERVER_FORMATS
from benchmarks.visits import HOST, Rewriting, Visit, combined

_COMBINED = re.compile(r'(\S+) \S+ (\S+) \[(.+?)\] "(\S+) (\S+) \S+" (\d+) (\d+|-) "(.*?)" "(.*)"')


def _piped(v: Visit) -> str:
    return f"{v.iso}|{v.ip}|{v.user}|{v.method}|{v.url}|{v.status}|{v.size}|{v.agent}|0.004"


def _iis(v: Visit) -> str:
    stem, query = v.stem_and_query
    who = f"{v.user} {v.ip} {v.agent.replace(' ', '+')}"
    return f"{v.time:%Y-%m-%d %H:%M:%S} 10.1.1.1 {v.method} {stem} {query} 443 {who} {v.referrer} {v.status} 0 0 15"


@functools.lru_cache(10_000)
def _encoded(value: str) -> str:
    return quote(value, safe="/:;,()=&?+@!$*")


def _cloudfront(v: Visit) -> str:
    stem, query = map(_encoded, v.stem_and_query)
    start = [v.time.strftime("%Y-%m-%d\t%H:%M:%S"), "LHR62-C2", v.size, v.ip]
    request = [v.method, "d1.cloudfront.net", stem, v.status, v.referrer, _encoded(v.agent), query, "-"]
    return "\t".join(map(str, [*start, *request, "Hit", "Qm9vaw==", HOST, "https", 310, 0.002, "-"]))


def _classic_balancer(v: Visit) -> str:
    result = f"0.001 0.02 0.001 {v.status} {v.status} 0 {v.size}"
    request = f'"{v.method} https://{HOST}:443{v.url} HTTP/1.1" "{v.agent}"'
    return f"{v.iso[:-1]}.000000Z web {v.ip}:40123 10.1.1.1:80 {result} {request} ECDHE-RSA-AES128-GCM-SHA256 TLSv1.2"


def _application_balancer(v: Visit) -> str:
    return f'h2 {_classic_balancer(v)} arn:aws:targetgroup/web "Root=1-5833" "{HOST}" "-" 0 {v.iso} "forward" "-" "-"'


def _cloudflare(v: Visit) -> str:
    request = {"Host": HOST, "Method": v.method, "URI": v.url, "Referer": v.referrer, "UserAgent": v.agent}
    edge = {"StartTimestamp": int(v.time.timestamp()) * 10**9, "ResponseStatus": v.status, "ResponseBytes": v.size}
    named = {f"ClientRequest{key}": value for key, value in request.items()}
    return json.dumps({"ClientIP": v.ip, **named, **{f"Edge{key}": value for key, value in edge.items()}})


def _nginx_json(v: Visit) -> str:
    who = {"remote_addr": v.ip, "remote_user": v.user, "http_user_agent": v.agent}
    return json.dumps({"time_iso8601": v.iso, **who, "request": f"{v.method} {v.url} HTTP/1.1", "status": v.status})


def _event(v: Visit) -> dict[str, object]:
    who = {"ip": v.ip, "user_id": v.user, "user_agent": v.agent}
    return {"time": v.iso, **who, "method": v.method, "url": v.url, "status": v.status}


def _row(v: Visit, separator: str) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="").writerow(_event(v).values())
    return out.getvalue()


def _ojs(v: Visit) -> str:
    what = {"canonicalUrl": f"https://{HOST}{v.url}", "assocType": 256, "contextId": 1, "submissionId": None}
    return json.dumps({"time": v.iso, "ip": v.ip, "userAgent": v.agent, **what, "institutionIds": []})


def _old_ojs(v: Visit) -> str:
    return f'{v.ip} - {v.user} "{v.time:%Y-%m-%d %H:%M:%S}" https://{HOST}{v.url} {v.status} "{v.agent}"'


def _make_data_count(v: Visit) -> str:
    return "\t".join([v.iso, v.ip, "-", "-", v.user, v.url, "-", "-", "-", v.agent, *"-" * 9])


_COLUMNS = "time,ip,user_id,user_agent,method,url,status\n"
_IIS = "date time s-ip cs-method cs-uri-stem cs-uri-query s-port cs-username c-ip cs(User-Agent) cs(Referer) sc-status"
_CLOUDFRONT = (
    "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) "
    "cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken"
)
_PIPED = "$time_iso8601|$remote_addr|$remote_user|$request_method|$request_uri|$status|$bytes_sent|$http_user_agent"

FORMATS = {
    "combined": Rewriting(combined),
    "vhost": Rewriting(lambda v: f'{HOST}:443 {combined(v)} "10.9.8.7" 1520'),
    "ezproxy": Rewriting(lambda v: combined(v._replace(url=f"https://{HOST}:443{v.url}"))),
    "LogFormat": Rewriting(combined, log_format='%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i"'),
    "log_format": Rewriting(_piped, log_format=f"{_PIPED}|$request_time"),
    "iis": Rewriting(_iis, f"#Version: 1.0\n#Fields: {_IIS} sc-substatus sc-win32-status time-taken\n"),
    "cloudfront": Rewriting(_cloudfront, f"#Version: 1.0\n#Fields: {_CLOUDFRONT} x-forwarded-for\n"),
    "elb": Rewriting(_classic_balancer),
    "alb": Rewriting(_application_balancer),
    "cloudflare": Rewriting(_cloudflare),
    "nginx_json": Rewriting(_nginx_json),
    "jsonl": Rewriting(lambda v: json.dumps(_event(v))),
    "csv": Rewriting(lambda v: _row(v, ","), _COLUMNS),
    "tsv": Rewriting(lambda v: _row(v, "\t"), _COLUMNS.replace(",", "\t")),
    "ojs_3.3": Rewriting(_old_ojs),
    "ojs": Rewriting(_ojs),
    "mdc": Rewriting(_make_data_count),
    **SERVER_FORMATS,
}
# They have no field for the method, or for the status either, as their makers log only what was served.
ONLY_SUCCESSES = ("ojs_3.3", "ojs", "mdc")


def parse(line: str) -> Visit | None:
    if not (match := _COMBINED.match(line)):
        return None
    ip, user, logged, method, url, status, size, referrer, agent = match.groups()
    utc = dt.datetime.strptime(logged, "%d/%b/%Y:%H:%M:%S %z").astimezone(dt.UTC)
    return Visit(ip, user, utc, method, url, int(status), int(size.replace("-", "0")), referrer, agent)


def rewrite(log: Path, name: str, target: Path) -> str:
    """Write the log's visits in the format `name`. Returns the log format that the reader needs, mostly none."""
    rewriting = FORMATS[name]
    with log.open(encoding="utf-8") as lines, target.open("w", encoding="utf-8") as out:
        out.write(rewriting.header)
        out.writelines(f"{rewriting.line(visit)}\n" for visit in map(parse, lines) if visit)
    return rewriting.log_format


def main(log: Path, names: list[str]) -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "counterweb.settings")
    django.setup()
    from ingest.readers import read_log

    print(f"{'Format':18}{'Lines':>10}{'Seconds':>9}{'CPU':>7}")
    for name in names or FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "log"
            log_format = rewrite(log, name, path)
            start, cpu = time.perf_counter(), time.process_time()
            parsed = read_log(path, Path(folder), name=name, timezone="UTC", log_format=log_format)
            lines = sum(part.lines for part in parsed.parts)
            print(f"{name:18}{lines:10,}{time.perf_counter() - start:9.2f}{time.process_time() - cpu:7.2f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
