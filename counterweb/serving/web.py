"""The web server."""

import errno
import logging
import os
import socket
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any
from urllib.parse import urlsplit

import waitress
from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from counterweb.monitoring.logs import route_of
from counterweb.monitoring.metrics import REQUESTS
from counterweb.serving import connections
from counterweb.serving.side_lane import SideLane
from counterweb.settings import data_folder, env
from reports.core import processes
from reports.core.errors import UserError
from reports.core.jobs.registry import load_tasks
from reports.core.web.queues import Client, current_client
from reports.public.embedding import PATHS

logger = logging.getLogger("counterweb.requests")
_FORM_BYTES = 1 << 20  # What a form adds to its file.
_REFUSALS = (401, 403, 404, 429)
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


class Application(WSGIHandler):
    """Django, with a log line and a metric for each request."""

    own_thread: Callable[[], AbstractContextManager[object]] | None = None
    own_side_thread: Callable[[], AbstractContextManager[object]] | None = None

    def get_response(self, request: Any) -> Any:
        has_gone = request.META.get("waitress.client_disconnected", lambda: False)
        own_thread = self.own_side_thread if PATHS.match(request.path_info) else self.own_thread
        current_client.set(Client(request.META.get("REMOTE_ADDR", ""), has_gone, own_thread))
        started = time.monotonic()
        response = super().get_response(request)
        route, status, seconds = route_of(request), response.status_code, time.monotonic() - started
        REQUESTS.labels(route, status).observe(seconds)
        if route != "/healthz" and not request.path.startswith(settings.STATIC_URL):
            facts = {"method": request.method, "route": route, "status": status, "seconds": seconds}
            if status in _REFUSALS and hasattr(request, "user"):
                facts["user"] = request.user.pk
            logger.info("Request", extra={"facts": facts})
        return response


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OverflowError:
        raise UserError(f"{port} is not a port. Choose one up to 65535.") from None
    except TypeError:
        raise UserError(f"{host!r} is not an address or a host name. See --host.") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UserError(f"Port {port} is in use. Stop what runs there, or choose another with --port.") from None
        cause = str(error.strerror).partition(" (while")[0]
        raise UserError(f"Cannot listen on {host}, port {port}: {cause}. See --host and --port.") from None


def default_public_url(host: str, port: int, say: Callable[[str], None]) -> None:
    """Without a setting, links lead to where we listen, in this process and in those that it starts."""
    if not env.text("PUBLIC_URL"):
        if host in _EVERY_ADDRESS:
            say("For other machines to reach it, set COUNTERWEB_PUBLIC_URL to the address that they will use.")
        name = "127.0.0.1" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        os.environ["COUNTERWEB_PUBLIC_URL"] = settings.PUBLIC_URL = f"http://{name}:{port}"
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, name]
    data_folder.note_public_url(settings.DATA_DIR, settings.PUBLIC_URL)


def run(listener: socket.socket) -> None:
    get_resolver().url_patterns  # noqa: B018 - Loads every view now, and not in the first request.
    load_tasks()
    spooled = processes.own_folder() / "spooled"
    spooled.mkdir(exist_ok=True)
    tempfile.tempdir = str(spooled)  # For uploads and reports. The system's own folder is often small, or in memory.
    # A query gives up Python's lock for each row. Beside a large report, it would wait 5 ms each time to get it back.
    sys.setswitchinterval(0.0002)
    create_server(listener).run()


def create_server(listener: socket.socket) -> Any:
    proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    server: Any = waitress.create_server(
        application := Application(),
        sockets=[listener],
        threads=settings.WEB_THREADS,
        url_scheme=urlsplit(settings.PUBLIC_URL).scheme,
        max_request_body_size=settings.MAX_UPLOAD_BYTES + _FORM_BYTES,
        recv_bytes=1 << 18,
        connection_limit=300,
        asyncore_use_poll=True,
        ident="counterweb",
        **connections.OPTIONS,
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    server.channel_class = connections.Channel
    application.own_thread = connections.Threads(server.task_dispatcher).one_more
    lane = SideLane(server.task_dispatcher)
    server.add_task, application.own_side_thread = lane.add_task, connections.Threads(lane.dispatcher).one_more
    return server
