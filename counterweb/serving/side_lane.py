"""Keeps calls for articles' public figures, which come from any number of browsers, out of everyone else's way."""

import time
from typing import Any

from waitress.task import ThreadedTaskDispatcher
from waitress.utilities import Error

from reports.public.embedding import PATHS

MOST_WAITING = 150  # Half of the server's connections.
_GIVE_WAY_SECONDS, _STEP_SECONDS = 0.1, 0.005


class _Full(Error):
    code, reason = 503, "Service Unavailable"

    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        headers = [("Content-Type", "application/json"), ("Retry-After", "5"), ("Access-Control-Allow-Origin", "*")]
        return f"{self.code} {self.reason}", headers, b'{"detail": "Too many calls are waiting. Try again shortly."}'


class SideLane:
    """They wait in a queue of their own for one thread, which pauses while any other request is being answered."""

    def __init__(self, main: ThreadedTaskDispatcher) -> None:
        self._main, self.dispatcher = main, ThreadedTaskDispatcher()
        self.dispatcher.set_thread_count(1)

    def add_task(self, channel: Any) -> None:
        """Takes the place of the server's own."""
        request = channel.requests[0]
        if request.error or not PATHS.match(request.path):
            self._main.add_task(channel)
            return
        request.headers["CONNECTION"] = "close"  # Or idle browsers would hold all of the server's connections.
        if len(self.dispatcher.queue) < MOST_WAITING:
            self.dispatcher.add_task(_GivingWay(channel, self._main))
        else:
            request.error = _Full("")
            self._main.add_task(channel)


class _GivingWay:
    """Python runs one thread at a time, so even one busy thread would slow a report's query several times over."""

    def __init__(self, channel: Any, main: ThreadedTaskDispatcher) -> None:
        self._channel, self._main, self.cancel = channel, main, channel.cancel

    def service(self) -> None:
        deadline = time.monotonic() + _GIVE_WAY_SECONDS
        while self._main.active_count and time.monotonic() < deadline:
            time.sleep(_STEP_SECONDS)
        self._channel.service()
