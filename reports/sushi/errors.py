"""Every failure under the COUNTER API's paths is one JSON object, because harvesters choke on HTML."""

import re
import sqlite3
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase, JsonResponse

from reports.core.web.rate_limits import seconds_to_wait
from reports.counter.exceptions import CounterException
from reports.sushi.links import release_path

_API_PATH = re.compile(r"/(?:p/.+/)?sushi(?P<r51>/+r51)?(?:/|$)", re.DOTALL)

Handler = Callable[[HttpRequest], HttpResponseBase]


def response(exception: CounterException, release: str) -> JsonResponse:
    waits = {429: seconds_to_wait(), 503: 60}
    headers = {"Retry-After": waits[exception.status]} if exception.status in waits else {}
    return JsonResponse(exception.as_json(release), status=exception.status, headers=headers)


def unavailable(error: Exception) -> CounterException:
    if getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY:
        return CounterException(1010, "Try again in a minute")
    return CounterException(1000, "The cause is in the server's log")


def not_found(release: str) -> JsonResponse:
    paths = ["status", "reports", "reports/{id}", "members", *(["platforms"] if release == "5.1" else [])]
    data = f"There is no such platform or path. After the base URL come {release_path(release)}/{', /'.join(paths)}"
    return (
        response(CounterException(3000, data), release) if release == "5" else _uncoded(release, 404, "Not Found", data)
    )


def not_allowed(release: str) -> JsonResponse:
    return _uncoded(release, 405, "Method Not Allowed", "Use GET")


def _uncoded(release: str, status: int, message: str, data: str) -> JsonResponse:
    """For what COUNTER has no exception for. Code 0 is the one whose message is free."""
    severity = {"Severity": "Info"} if release == "5" else {}
    return JsonResponse({"Code": 0, **severity, "Message": message, "Data": data}, status=status)


def json_errors(get_response: Handler) -> Handler:
    """Middleware for failures outside the views: an unknown path, a host that we do not serve, another middleware."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        answer = get_response(request)
        if answer.status_code < 400 or answer.get("Content-Type") == "application/json":
            return answer
        if not (path := _API_PATH.match(request.path_info)):
            return answer
        release = "5.1" if path["r51"] else "5"
        if answer.status_code == 404:
            return not_found(release)
        if answer.status_code < 500:
            return response(
                CounterException(1030, "The request is malformed, or names a host that is not ours"), release
            )
        return response(CounterException(1000, "The cause is in the server's log"), release)

    return middleware
