from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import resolve_url
from django.utils.cache import add_never_cache_headers
from django_htmx.http import HttpResponseClientRefresh

Handler = Callable[[HttpRequest], HttpResponse]


def private_pages(get_response: Handler) -> Handler:
    """Keep answers out of caches: libraries' computers are often shared."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "HX-Request" in request.headers and response.get("Location", "").startswith(resolve_url("account_login")):
            response = HttpResponseClientRefresh()  # The session ended. The sign-in page must not land in a fragment.
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return respond
