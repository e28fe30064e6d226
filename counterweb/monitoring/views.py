from collections.abc import Callable

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from reports.core import processes
from reports.models.jobs import Worker


def any_host(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Monitors ask each server by its own address, and these two answers hold no link."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info in ("/healthz", "/metrics"):
            request.META["HTTP_HOST"] = "localhost"
        return get_response(request)

    return middleware


@require_safe
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        names = Worker.objects.alive().values_list("name", flat=True)
        database, worker = True, any(processes.is_alive(name) is not False for name in names)
    except Error:
        database = worker = False
    body = {"status": "ok" if worker else "unavailable", "database": database, "worker": worker}
    return JsonResponse(body, status=200 if worker else 503)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

    from counterweb.monitoring.metrics import REGISTRY

    token, given = settings.METRICS_TOKEN, request.headers.get("Authorization", "")
    if not (token and constant_time_compare(given, f"Bearer {token}")) and not request.user.is_staff:
        message = "Send COUNTERWEB_METRICS_TOKEN as a bearer token, or sign in as staff.\n"
        return HttpResponse(message, "text/plain", status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(REGISTRY), CONTENT_TYPE_LATEST)
