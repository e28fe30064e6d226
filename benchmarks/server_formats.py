"""Writes a visit as proxies, CDNs and containers log it, with the further fields that they log by default."""

import functools
import json
from urllib.parse import quote_plus

from benchmarks.visits import HOST, Rewriting, Visit, combined

_ID = "9bab4f77-f271-9d8b-9cf7-127055663144"
_form_encoded = functools.lru_cache(10_000)(quote_plus)


def _json(record: dict[str, object]) -> str:
    return json.dumps(record, separators=(",", ":"))


def _request(v: Visit) -> str:
    return f'"{v.method} {v.url} HTTP/1.1"'


def _with_port(v: Visit) -> str:
    return f"[{v.ip}]:40123" if ":" in v.ip else f"{v.ip}:40123"


def _caddy(v: Visit) -> str:
    headers = {"User-Agent": [v.agent], "Accept": ["*/*"], "Accept-Encoding": ["gzip, br"], "Referer": [v.referrer]}
    peer = {"remote_ip": v.ip, "remote_port": "40123", "client_ip": v.ip, "proto": "HTTP/2.0"}
    tls = {"resumed": False, "version": 772, "cipher_suite": 4865, "proto": "h2", "server_name": HOST}
    request = {**peer, "method": v.method, "host": HOST, "uri": v.url, "headers": headers, "tls": tls}
    start = {"level": "info", "ts": v.time.timestamp(), "logger": "http.log.access.log0", "msg": "handled request"}
    result = {"user_id": v.user.strip("-"), "duration": 0.004, "size": v.size, "status": v.status}
    sent = {"Server": ["Caddy"], "Content-Type": ["text/html; charset=utf-8"]}
    return _json({**start, "request": request, **result, "resp_headers": sent})


def _traefik(v: Visit) -> str:
    who = {"ClientAddr": _with_port(v), "ClientHost": v.ip, "ClientPort": "40123", "ClientUsername": v.user}
    result = {"DownstreamContentSize": v.size, "DownstreamStatus": v.status, "Duration": 4000, "OriginStatus": v.status}
    request = {"RequestHost": HOST, "RequestMethod": v.method, "RequestPath": v.url, "RouterName": "web@docker"}
    end = {"StartUTC": v.iso, "level": "info", "msg": "", "request_User-Agent": v.agent, "time": v.iso}
    return _json({**who, **result, **request, **end})


def _envoy(v: Visit, details: str = "-", chain: str = "") -> str:
    quoted = f'"{chain or v.ip}" "{v.agent}" "{_ID}" "{HOST}" "10.1.1.1:80"'
    return f"[{v.iso[:-1]}.000Z] {_request(v)} {v.status} {details} 0 {v.size} 4 3 {quoted}"


def _istio(v: Visit) -> str:
    start = _envoy(v, '- via_upstream - "-"', "-")
    return f"{start} outbound|80||web.default.svc 10.1.1.2:50000 10.1.1.2:8443 {_with_port(v)} {HOST} default"


def _envoy_json(v: Visit) -> str:
    who = {"downstream_remote_address": _with_port(v), "user_agent": v.agent, "x_forwarded_for": None}
    request = {"start_time": v.iso, "method": v.method, "path": v.url, "authority": HOST, "request_id": _ID}
    return _json({**who, **request, "response_code": v.status, "response_flags": "-", "bytes_sent": v.size})


def _haproxy(v: Visit) -> str:
    start = f"Jan 15 10:00:00 lb1 haproxy[812]: {v.ip}:40123 [{v.apache_time[:-6]}.000] https~ web/web1 0/0/1/3/4"
    return f"{start} {v.status} {v.size} - - ---- 9/9/1/1/0 0/0 {{{HOST}|{v.agent}}} {_request(v)}"


def _squid(v: Visit) -> str:
    request = f"{v.method} https://{HOST}{v.url} {v.user} HIER_DIRECT/10.1.1.1 text/html"
    return f"{v.time.timestamp():.3f}     12 {v.ip} TCP_MISS/{v.status} {v.size} {request}"


def _fastly(v: Visit) -> str:
    who = {"timestamp": f"{v.iso[:-1]}+0000", "client_ip": v.ip, "geo_country": "germany", "host": HOST, "url": v.url}
    request = {"request_method": v.method, "request_referer": v.referrer, "request_user_agent": v.agent}
    result = {"response_state": "HIT", "response_status": v.status, "response_body_size": v.size}
    return _json({**who, **request, **result, "fastly_server": "cache-fra1", "fastly_is_edge": True})


def _akamai(v: Visit) -> str:
    stem, query = v.stem_and_query
    start = {"version": 1, "cp": "123456", "reqId": "1239f220", "reqTimeSec": f"{v.time.timestamp():.3f}"}
    request = {"reqHost": HOST, "reqMethod": v.method, "reqPath": stem[1:], "queryStr": query}
    result = {"bytes": str(v.size), "statusCode": str(v.status)}
    return _json({**start, "cliIP": v.ip, **request, **result, "UA": _form_encoded(v.agent)})


def _bunny(v: Visit) -> str:
    start = f"HIT|{v.status}|{v.time.timestamp():.0f}000|{v.size}|77|{v.ip}"
    return f"{start}|{v.referrer}|https://{HOST}{v.url}|DE|{v.agent}|{_ID}|DE"


def _google_cloud(v: Visit) -> str:
    request = {"requestMethod": v.method, "requestUrl": f"https://{HOST}{v.url}", "status": v.status}
    request |= {"responseSize": str(v.size), "userAgent": v.agent, "remoteIp": v.ip, "latency": "0.004s"}
    resource = {"type": "http_load_balancer", "labels": {"zone": "global", "project_id": "journals"}}
    return _json({"httpRequest": request, "insertId": _ID, "resource": resource, "timestamp": v.iso})


def _azure(v: Visit) -> str:
    request = {"trackingReference": _ID, "httpMethod": v.method, "requestUri": f"https://{HOST}:443{v.url}"}
    who = {"userAgent": v.agent, "clientIp": v.ip, "socketIp": v.ip}
    result = {"responseBytes": str(v.size), "httpStatusCode": str(v.status)}
    start = {"time": f"{v.iso[:-1]}.0000000Z", "category": "FrontDoorAccessLog"}
    return _json({**start, "properties": {**request, **who, **result}})


def _s3(v: Visit) -> str:
    start = (
        f"{'79a59df9' * 8} journals [{v.apache_time}] {v.ip} arn:aws:iam::1:user/web 3E57427F REST.{v.method}.OBJECT"
    )
    result = f'{v.status} - {v.size} {v.size} 7 6 "{v.referrer}" "{v.agent}" - {_ID} SigV4 - QueryString {HOST} TLSv1.3'
    return f"{start} {v.stem_and_query[0][1:] or '-'} {_request(v)} {result}"


def _imperva(v: Visit, header: str, url_key: str) -> str:
    stem, query = (each.replace("=", "\\=") for each in v.stem_and_query)
    agent = v.agent.replace("=", "\\=")
    site = f"fileId=34123 sourceServiceName={HOST} siteid=1509732 requestClientApplication={agent} cicode=Den Haag"
    request = f"{url_key}={HOST}{stem} requestMethod={v.method}{f' qstr={query}' if query != '-' else ''}"
    return f"{header} {site} start={v.time.timestamp():.0f}000 {request} cn1={v.status} in={v.size} src={v.ip} cpt=443"


def _imperva_w3c(v: Visit) -> str:
    stem, query = v.stem_and_query
    cells = [f"{v.time:%Y-%m-%d}", f"{v.time:%H:%M:%S}", 1509732, v.agent, v.ip, HOST + stem, v.method, v.status]
    return " ".join(f'"{cell}"' for cell in [*cells, query.strip("-"), "REQ_PASSED"])


def _iis_advanced(v: Visit) -> str:
    stem, query = v.stem_and_query
    return f'{v.time:%Y-%m-%d %H:%M:%S}.000 {v.method} {stem} {query} "{v.ip}" "{v.agent}" {v.status} {v.size}'


_IMPERVA = "date time s-siteid cs(User-Agent) c-ip cs-uri cs-method sc-status cs-uri-query sc-action"
_IIS_ADVANCED = "date time cs-method cs-uri-stem cs-uri-query c-ip cs(User-Agent) sc-status sc-bytes"

SERVER_FORMATS = {
    "jetty": Rewriting(lambda v: combined(v).replace(f" {v.user} [", f"  {v.user}  [", 1)),
    "caddy": Rewriting(_caddy),
    "traefik": Rewriting(_traefik),
    "traefik_clf": Rewriting(lambda v: f'{combined(v)} 812 "web@docker" "http://10.1.1.1:80" 4ms'),
    "envoy": Rewriting(_envoy),
    "istio": Rewriting(_istio),
    "envoy_json": Rewriting(_envoy_json),
    "haproxy": Rewriting(_haproxy),
    "squid": Rewriting(_squid, lacks=("user_agent",)),
    "squid_combined": Rewriting(lambda v: f"{combined(v._replace(url=f'https://{HOST}{v.url}'))} TCP_MISS:HIER_DIRECT"),
    "fastly": Rewriting(_fastly),
    "akamai": Rewriting(_akamai),
    "bunny": Rewriting(_bunny, lacks=("method",)),
    "google_cloud": Rewriting(_google_cloud),
    "azure_front_door": Rewriting(_azure),
    "s3": Rewriting(_s3),
    "imperva_cef": Rewriting(lambda v: _imperva(v, "CEF:0|Incapsula|SIEMintegration|1|1|Normal|0|", "request")),
    "imperva_leef": Rewriting(lambda v: _imperva(v, "LEEF:0|Incapsula|SIEMintegration|0|Normal|", "url")),
    "imperva_w3c": Rewriting(_imperva_w3c, f"#Fields: {_IMPERVA}\n"),
    "iis_advanced": Rewriting(_iis_advanced, f"#Software: IIS Advanced Logging Module\n#Fields:  {_IIS_ADVANCED}\n"),
    "docker": Rewriting(lambda v: _json({"log": f"{combined(v)}\n", "stream": "stdout", "time": v.iso})),
    "cri": Rewriting(lambda v: f"{v.iso} stdout F {combined(v)}"),
}
