"""Figures for an article's own page: JSON, a badge and a chart, for any origin and any cache."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import Resolver404, URLPattern, re_path, resolve
from django.utils.cache import get_conditional_response

from reports.core.errors import UserError
from reports.models import Platform, Title
from reports.public import entries, images
from reports.public.countries import METRICS, Counts
from reports.public.figures import MEASURES, Figures
from reports.usage.access import PublicScope
from reports.usage.measures import Measure
from reports.usage.parameters import choice

Handler = Callable[[HttpRequest], HttpResponse]
View = Callable[[HttpRequest, Figures], HttpResponse]

_START = r"p/(?P<key>[A-Za-z0-9_./]+?)"
PATHS = re.compile(rf"/{_START}/(?:usage|badge|chart|page)/")
CACHE_SECONDS, UNKNOWN_CACHE_SECONDS = 900, 60
_METHODS = "GET, HEAD, OPTIONS"
_ANY_ORIGIN = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "ETag",
    "Cross-Origin-Resource-Policy": "cross-origin",
}


def without_session(get_response: Handler) -> Handler:
    """Middleware that answers these routes before a session is read, which would make them vary by cookie."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if PATHS.match(request.path_info):
            with suppress(Resolver404):
                match = resolve(request.path_info)
                if match.func.__module__ == __name__:
                    request.resolver_match = match
                    return match.func(request, **match.kwargs)
        return get_response(request)

    return middleware


def route(word: str, view: View, name: str) -> URLPattern:
    @wraps(view)
    def answer(request: HttpRequest, key: str, name: str) -> HttpResponse:
        response = _answer(request, view, key, name) if request.method in ("GET", "HEAD") else _other_method(request)
        for header, value in _ANY_ORIGIN.items():
            response[header] = value
        return response

    return re_path(rf"^{_START}/{word}/(?P<name>[\s\S]*)$", answer, name=name)


def _answer(request: HttpRequest, view: View, key: str, name: str) -> HttpResponse:
    try:
        platform = Platform.objects.filter(key=key, public_usage=True).first()
        entry = platform and entries.find(platform, name, titles_only=request.GET.get("kind") == "title")
        if not (platform and entry):
            raise Http404
        response = view(request, Figures(platform, entry))
    except Http404:  # The same whatever is missing, so that it tells nothing.
        caching = {"Cache-Control": f"public, max-age={UNKNOWN_CACHE_SECONDS}"}
        return JsonResponse({"detail": "Not found."}, status=404, headers=caching)
    except UserError as error:
        return JsonResponse({"detail": str(error)}, status=error.http_status)
    response["Cache-Control"] = f"public, max-age={CACHE_SECONDS}"
    response["Content-Length"] = len(response.content)
    response["ETag"] = etag = f'"{hashlib.sha256(response.content).hexdigest()[:32]}"'
    return get_conditional_response(request, etag, response=response) or response


def _other_method(request: HttpRequest) -> HttpResponse:
    if request.method != "OPTIONS":
        return JsonResponse({"detail": "Use GET."}, status=405, headers={"Allow": _METHODS})
    allowed = {"Methods": _METHODS, "Headers": "*"}
    return HttpResponse(status=204, headers={f"Access-Control-Allow-{name}": text for name, text in allowed.items()})


def usage(request: HttpRequest, figures: Figures) -> HttpResponse:
    def named(counts: Counts) -> dict[str, int]:
        return dict(zip(METRICS, counts, strict=True))

    document: dict[str, Any] = {
        "id": figures.entry.key,
        "doi": figures.entry.doi or None,
        "name": figures.entry.name,
        "totals": figures.totals,
        "months": {f"{start:%Y-%m}": named(counts) for start, counts in figures.months.items()},
        "countries": {code: named(counts) for code, counts in figures.countries.items()},
    }
    credits = sorted({each.credit for each in figures.platform.geoip_files.all() if each.credit})
    more = {"warnings": figures.warnings(), "credits": [credit._asdict() for credit in credits]}
    return JsonResponse(document | {name: value for name, value in more.items() if value})


def badge(request: HttpRequest, figures: Figures) -> HttpResponse:
    return HttpResponse(images.badge(figures, _measure(request)), "image/svg+xml")


def chart(request: HttpRequest, figures: Figures) -> HttpResponse:
    return HttpResponse(images.chart(figures, _measure(request)), "image/svg+xml")


def page(request: HttpRequest, figures: Figures) -> HttpResponse:
    """For a link from a site that knows only the id or DOI."""
    kind = "title" if isinstance(figures.entry, Title) else "item"
    return redirect(PublicScope(figures.platform, None).url(kind, figures.entry.pk))


def _measure(request: HttpRequest) -> Measure:
    measures = {measure.counter_name: measure for measure in MEASURES}
    return measures[choice(request.GET, "metric", list(measures))]
