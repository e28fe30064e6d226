"""Keeps a client that reads slowly, or not at all, from holding anything but its own connection."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from waitress.channel import HTTPChannel
from waitress.task import ThreadedTaskDispatcher

from counterweb.serving.bodies import Parser

STALLED_SECONDS = 60
OPTIONS = {
    # What a client has not yet read waits in a file, and no thread waits with it.
    "outbuf_high_watermark": 1 << 40,
    # Waitress then goes on reading a connection, and so learns when the client hangs up.
    "channel_request_lookahead": 1,
}


class Channel(HTTPChannel):
    parser_class = Parser
    _unread_since: float | None = None

    def send(self, data: bytes, do_close: bool = True) -> int:
        if sent := super().send(data, do_close):
            self._unread_since = None
        return sent

    def writable(self) -> bool:
        """Waitress closes an idle connection only once it can write to it, which for a stalled one is never."""
        since = self._unread_since = (self._unread_since or time.monotonic()) if self.total_outbufs_len else None
        if since and time.monotonic() - since > STALLED_SECONDS:
            self.server.trigger.pull_trigger(self.handle_close)  # Not here: the loop is listing its connections.
            self._unread_since = None
        return super().writable()


class Threads:
    """The server's threads. Requests that wait for their turn get further ones, so the others keep theirs."""

    def __init__(self, dispatcher: ThreadedTaskDispatcher) -> None:
        self._dispatcher = dispatcher
        self._count = len(dispatcher.threads)
        self._lock = threading.Lock()

    @contextmanager
    def one_more(self) -> Iterator[None]:
        self._add(1)
        try:
            yield
        finally:
            self._add(-1)

    def _add(self, more: int) -> None:
        with self._lock:
            self._count += more
            self._dispatcher.set_thread_count(self._count)
