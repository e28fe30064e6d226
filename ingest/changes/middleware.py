from collections.abc import Callable

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse

from ingest.changes import authors, recording
from ingest.models.review import Change

View = Callable[[HttpRequest], HttpResponse]


def record_changes(get_response: View) -> View:
    """Names the author of what a request changes. Whatever staff save in the admin is one change."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD"):
            return get_response(request)
        user = request.user if request.user.is_authenticated else None
        if request.path_info.startswith("/api/") or not user:
            with authors.made_by(user, Change.Via.API):
                return get_response(request)
        with recording.noting_waits() as waiting:
            if user.is_staff and request.path_info.startswith("/admin/"):
                with authors.made_by(user, Change.Via.ADMIN), recording.change(None):
                    response = get_response(request)
                    if response.status_code >= 500:  # The exception has already been made into a page.
                        transaction.set_rollback(True)
            else:
                with authors.made_by(user):
                    response = get_response(request)
        if waiting:
            messages.info(
                request,
                "If this moves published figures, libraries keep the old ones until it is approved under Review.",
            )
        return response

    return middleware
