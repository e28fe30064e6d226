"""The servers, CDNs and load balancers that log JSON with keys of their own."""

from ingest.readers import sql
from ingest.readers.formats.web_json import JsonLog


def _form_decoded(value: str) -> str:
    return sql.percent_decoded(f"replace({value}, '+', ' ')")


def _from_root(path: str) -> str:
    return f"CASE WHEN starts_with({path}, '/') THEN {path} WHEN {path} = '-' THEN '/' ELSE '/' || {path} END"


JSON_SERVERS = (
    JsonLog(
        ("cloudflare",),
        "Cloudflare Logpush (HTTP requests)",
        marks="EdgeStartTimestamp ClientRequestURI",
        paths={
            "time_logged": "EdgeStartTimestamp EdgeEndTimestamp",
            "remote_addr": "ClientIP",
            "http_user_agent": "ClientRequestUserAgent",
            "request_method": "ClientRequestMethod",
            "host": "ClientRequestHost",
            "request_uri": "ClientRequestURI ClientRequestPath",
            "status": "EdgeResponseStatus",
            "bytes_sent": "EdgeResponseBodyBytes EdgeResponseBytes",
            "http_referer": "ClientRequestReferer",
            "sent_http_content_type": "EdgeResponseContentType",
            "geoip_country_code": "ClientCountry",
            **{key.lower(): key for key in ("BotScore", "CacheCacheStatus", "ClientRequestSource")},
            **{key.lower(): key for key in ("SecurityAction", "VerifiedBotCategory")},
        },
        headers={"RequestHeaders.": "http_", "ResponseHeaders.": "sent_http_"},
    ),
    JsonLog(
        ("caddy",),
        "Caddy",
        marks="request.remote_ip request.client_ip request.remote_addr",
        also="request.uri",
        paths={
            "time_logged": "ts",
            "remote_addr": "request.client_ip request.remote_ip request.remote_addr",
            "http_x_forwarded_for": "request.headers.X-Forwarded-For",
            "http_user_agent": "request.headers.User-Agent",
            "http_referer": "request.headers.Referer",
            "remote_user": "user_id",
            "request_method": "request.method",
            "host": "request.host",
            "request_uri": "request.uri",
            "status": "status",
            "bytes_sent": "size",
            "kind": "logger",
        },
        headers={"request.headers.": "http_", "resp_headers.": "sent_http_"},
        # Its errors and its reverse proxy repeat the request.
        is_no_request="NOT starts_with({kind}, 'http.log.access') OR ({kind} IS NULL AND {request_uri} IS NULL)",
    ),
    JsonLog(
        ("traefik",),
        "Traefik",
        marks="DownstreamStatus RequestPath",
        also="ClientHost ClientAddr",
        paths={
            "time_logged": "StartUTC StartLocal time",
            # Traefik puts X-Forwarded-For here if it trusts the peer, and so this can be a list.
            "http_x_forwarded_for": "ClientHost ClientAddr",
            "http_user_agent": "request_User-Agent",
            "http_referer": "request_Referer",
            "remote_user": "ClientUsername",
            "request_method": "RequestMethod",
            "host": "RequestHost",
            "request_uri": "RequestPath",
            "status": "DownstreamStatus",
            "bytes_sent": "DownstreamContentSize",
            "routername": "RouterName",
            "kind": "level",
        },
        headers={"request_": "http_", "downstream_": "sent_http_"},
        is_no_request="{request_uri} IS NULL AND {http_x_forwarded_for} IS NULL AND {kind} IS NOT NULL",
        decoders={"http_user_agent": lambda agent: f"nullif({agent}, 'REDACTED')"},
        advice={"user_agent": "In Traefik, set accessLog.fields.headers.names.User-Agent to keep."},
    ),
    JsonLog(
        ("envoy_json", "envoy", "istio"),
        "Envoy or Istio, as JSON",
        marks="response_code response_flags downstream_remote_address upstream_cluster",
        also="start_time",
        paths={
            "time_logged": "start_time",
            "remote_addr": "downstream_remote_address",
            "http_x_forwarded_for": "x_forwarded_for x-forwarded-for",
            "http_user_agent": "user_agent user-agent",
            "request_method": "method",
            "host": "authority :authority",
            "request_uri": "path x-envoy-origin-path",
            "status": "response_code",
            "bytes_sent": "bytes_sent",
            "route_name": "route_name",
        },
    ),
    JsonLog(
        ("fastly",),
        "Fastly",
        marks="fastly_is_edge fastly_server response_state",
        also="url",
        paths={
            "time_logged": "timestamp",
            "remote_addr": "client_ip",
            "http_user_agent": "request_user_agent",
            "http_referer": "request_referer",
            "request_method": "request_method",
            "host": "host",
            "request_uri": "url",
            "status": "response_status",
            "bytes_sent": "response_body_size",
            "sent_http_content_type": "response_content_type",
            "geoip_country_code": "geo_country_code",
            "response_state": "response_state",
            "kind": "fastly_is_edge",
        },
        is_no_request="{kind} = 'false'",  # A shield logs the edge's request again.
    ),
    JsonLog(
        ("akamai",),
        "Akamai DataStream 2, as JSON",
        marks="reqTimeSec",
        paths={
            "time_logged": "reqTimeSec",
            "remote_addr": "cliIP",
            "http_x_forwarded_for": "xForwardedFor",
            "http_user_agent": "UA",
            "http_referer": "referer",
            "http_cookie": "cookie",
            "request_method": "reqMethod",
            "host": "reqHost",
            "uri": "reqPath",
            "args": "queryStr",
            "status": "statusCode",
            "bytes_sent": "bytes",
            "sent_http_content_type": "rspContentType",
            "geoip_country_code": "country",
            "customfield": "customField",
        },
        decoders={
            "http_user_agent": _form_decoded,
            "uri": _from_root,
            **dict.fromkeys(("http_referer", "http_x_forwarded_for", "sent_http_content_type"), sql.percent_decoded),
        },
    ),
    JsonLog(
        ("google_cloud", "gcp"),
        "Google Cloud's load balancer or CDN",
        marks="httpRequest.requestUrl",
        paths={
            "time_logged": "timestamp",
            "remote_addr": "httpRequest.remoteIp",
            "http_user_agent": "httpRequest.userAgent",
            "http_referer": "httpRequest.referer",
            "request_method": "httpRequest.requestMethod",
            "request_uri": "httpRequest.requestUrl",
            "status": "httpRequest.status",
            "bytes_sent": "httpRequest.responseSize",
        },
        decoders={"status": lambda status: f"coalesce({status}, '0')"},  # It leaves out the 0 of a reader who hung up.
    ),
    JsonLog(
        ("azure_front_door", "azure"),
        "Azure Front Door",
        marks="properties.trackingReference properties.httpStatusCode",
        also="properties.requestUri",
        paths={
            "time_logged": "time",
            # clientIp is whatever X-Forwarded-For claims.
            "remote_addr": "properties.socketIp properties.clientIp",
            "http_x_forwarded_for": "properties.clientIp",
            "http_user_agent": "properties.userAgent",
            "http_referer": "properties.referer properties.referrer",
            "request_method": "properties.httpMethod",
            "request_uri": "properties.requestUri",
            "status": "properties.httpStatusCode",
            "bytes_sent": "properties.responseBytes",
            "kind": "category",
            "from_client": "properties.isReceivedFromClient",
        },
        is_no_request="lower({kind}) NOT LIKE '%accesslog' OR lower({from_client}) = 'false'",
    ),
)
