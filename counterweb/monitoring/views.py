from collections.abc import Callable

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from counterweb.monitoring.metrics import REGISTRY
from reports.core.jobs.recovery import workers_are_running
from reports.core.tasks import wake_workers
from reports.models.jobs import LastRun, around_now


def any_host(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Monitors ask each server by its own IP address, and these two answers hold no link."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info in ("/healthz", "/metrics"):
            request.META["HTTP_HOST"] = "localhost"
        return get_response(request)

    return middleware


@require_safe
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        stopped = LastRun.objects.filter(name=wake_workers.__name__).exclude(ended_at__range=around_now(90))
        parts = {"database": True, "worker": workers_are_running(), "periodic": not stopped.exists()}
    except Error:
        parts = dict.fromkeys(("database", "worker", "periodic"), False)
    well = all(parts.values())
    return JsonResponse({"status": "ok" if well else "unavailable", **parts}, status=200 if well else 503)


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    token, given = settings.METRICS_TOKEN, request.headers.get("Authorization", "")
    if not (token and constant_time_compare(given, f"Bearer {token}")) and not request.user.is_staff:
        message = "Send COUNTERWEB_METRICS_TOKEN as a bearer token, or sign in as staff.\n"
        return HttpResponse(message, "text/plain", status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(REGISTRY), CONTENT_TYPE_LATEST)
