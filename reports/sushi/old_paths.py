"""Serves the COUNTER API under the paths of the service that a platform had before."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponseBase
from django.urls import Resolver404, resolve

from reports.core.errors import UserError, shown
from reports.models import Platform

_CALL = re.compile(r"(?:/r51)?/(?:status|members|platforms|reports(?:/\w+)?)\Z")
# People leave out the scheme, and paste the URL of a call.
_HOST = re.compile(r"^(?:https?://[^/]*|[\w.-]+\.[a-z]{2,}(?::\d+)?(?=/|\Z))", re.IGNORECASE)
_REPORT_CALL = re.compile(r"/reports/[pdti]r(?:_\w\d)?/?(?:\?.*)?\Z", re.IGNORECASE)
_ENDS = ("/status", "/members", "/platforms", "/reports", "/reports/tr", "/r51/status", "/r51/reports/tr")

Handler = Callable[[HttpRequest], HttpResponseBase]


def prefix_of(text: str) -> str:
    """The path of a base URL as it is stored: `/counter`, or `/` for a service at the root of its host."""
    path = _tidy(_REPORT_CALL.sub("", _HOST.sub("", text.strip()))).removesuffix("/r51")
    if not re.fullmatch(r"[\w./~-]{0,200}", path, re.ASCII):
        raise UserError(f"{shown(text)} is no path. Write it like /counter/r5, without a query.")
    if taken := [end for end in _ENDS if _route(path + end) not in ("", "counter")]:
        raise UserError(f"{path}{taken[0]} is one of this installation's own pages.")
    return path or "/"


def rewrite(get_response: Handler) -> Handler:
    """Middleware. A redirect would not do, since many harvesters follow none."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if _CALL.search(_tidy(request.path_info)) and not _route(request.path_info):
            with suppress(DatabaseError):
                _rewrite(request)
        return get_response(request)

    return middleware


def _rewrite(request: HttpRequest) -> None:
    path, found = _tidy(request.path_info), defaultdict(set)
    for pk, prefixes in Platform.objects.exclude(old_paths=[]).values_list("pk", "old_paths"):
        for prefix in (each.rstrip("/") for each in prefixes):
            # A service on Windows answered in any letter case.
            if path[: len(prefix)].lower() == prefix.lower() and _CALL.match(path, len(prefix)):
                found[path[len(prefix) :]].add(pk)
    if call := min(found, key=len, default=""):
        request.path_info, request.META["counterweb.path_owners"] = f"/sushi{call}", found[call]


def owners(request: HttpRequest) -> set[int]:
    """The platforms by whose old path or host name this request came."""
    by_path = request.META.get("counterweb.path_owners", set())
    if not (provider := getattr(request, "host_provider", None)):
        return by_path
    by_host = set(Platform.objects.filter(provider=provider).values_list("pk", flat=True))
    return by_host & by_path or by_host


def _tidy(path: str) -> str:
    return re.sub("/+", "/", f"/{path}").rstrip("/")


def _route(path: str) -> str:
    """Blank where no route of ours has the path."""
    try:
        name = resolve(path).view_name
    except Resolver404:
        return ""
    return "" if name == "api:elsewhere" else "counter" if name.startswith("sushi-") else name
