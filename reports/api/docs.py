"""The API's description, and its answer to a URL that it does not have."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import resolve
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.views import SpectacularJSONAPIView


class SchemaView(SpectacularJSONAPIView):
    authentication_classes = ()


@csrf_exempt
def elsewhere(request: HttpRequest, rest: str) -> HttpResponse:
    """Answers a URL without its last slash in place, because a redirect would lose the request's body."""
    if not rest.endswith("/"):
        match = resolve(f"{request.path_info}/")
        if match.func is not elsewhere:
            return match.func(request, *match.args, **match.kwargs)
    return JsonResponse({"detail": "There is no such endpoint. See /api/v1/docs/."}, status=404)


def own_endpoints(endpoints: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    return [endpoint for endpoint in endpoints if endpoint[0].startswith("/api/v1/")]
