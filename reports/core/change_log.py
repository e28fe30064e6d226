"""The record of who changed which setting, and when."""

from collections.abc import Callable, Collection

from auditlog.context import set_actor
from auditlog.models import LogEntry
from auditlog.registry import auditlog
from django.db.models import Model
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def track(model: type[Model], only: Collection[str] = ()) -> None:
    """Record each save and deletion. A model that holds a secret names the fields to record in `only`.

    Bulk writes send no signal, so loading and counting are neither recorded nor slowed.
    """
    auditlog.register(model, include_fields=list(only or (field.name for field in model._meta.concrete_fields)))


def record(instance: Model, action: str) -> None:
    """Record something that was done to an object, where that is no plain save."""
    LogEntry.objects.log_create(instance, action=LogEntry.Action.UPDATE, changes={"action": ["", action]})


def actor_middleware(get_response: View) -> View:
    """Names the signed-in user in what a request changes. Unlike auditlog's own, it costs a page view nothing."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD") or not request.user.is_authenticated:
            return get_response(request)
        with set_actor(request.user):
            return get_response(request)

    return middleware
