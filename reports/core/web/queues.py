"""Lets costly requests take turns, so that they never use up a web server's threads or its processor."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass

from django.db import connection

from reports.core.errors import UserError

MOST_WAITING = 40
MOST_SECONDS = 300
_MOST_WAITING_ON_A_SHARED_THREAD = 2

Ticket = tuple[int, int, str]  # How many of its client's requests came before it, its number, and the client.


class Busy(UserError):
    http_status = 503


@dataclass(frozen=True)
class Client:
    """What the web server can tell about the current request's sender, and do for it."""

    ip_address: str = ""
    has_gone: Callable[[], bool] = lambda: False
    # While it is entered, the server has one more thread. Without it, a request that waits keeps a shared one.
    own_thread: Callable[[], AbstractContextManager[object]] | None = None


current_client: ContextVar[Client | None] = ContextVar("client", default=None)


def stop_if_client_has_gone() -> None:
    if (client := current_client.get()) and client.has_gone():
        raise Busy("The connection was closed before the report was ready.")


class Queue:
    """Runs `at_once` requests, and lets the others wait. One client's second request goes behind others' first."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._changed = threading.Condition()
        self._numbers = itertools.count()
        self._waiting: list[Ticket] = []
        self._running: list[Ticket] = []

    @contextmanager
    def turn(self) -> Iterator[None]:
        client = current_client.get() or Client()
        ticket = self._join(client)
        with ExitStack() as stack:
            stack.callback(self._leave, ticket)
            stack.enter_context((client.own_thread or nullcontext)())
            self._wait(ticket)
            yield

    def _join(self, client: Client) -> Ticket:
        with self._changed:
            if len(self._waiting) >= (MOST_WAITING if client.own_thread else _MOST_WAITING_ON_A_SHARED_THREAD):
                raise Busy("Too many large reports are waiting. Try again in a minute.")
            earlier = sum(ip_address == client.ip_address for *_, ip_address in (*self._waiting, *self._running))
            self._waiting.append(ticket := (earlier, next(self._numbers), client.ip_address))
            return ticket

    def _wait(self, ticket: Ticket) -> None:
        deadline = time.monotonic() + MOST_SECONDS
        with self._changed:
            while len(self._running) >= self._at_once or ticket != min(self._waiting):
                if not connection.in_atomic_block:
                    connection.close()  # PostgreSQL has few connections to give.
                self._changed.wait(0.5)
                stop_if_client_has_gone()
                if time.monotonic() > deadline:
                    raise Busy("Other large reports took too long. Try again in a minute.")
            self._waiting.remove(ticket)
            self._running.append(ticket)
            self._changed.notify_all()

    def _leave(self, ticket: Ticket) -> None:
        with self._changed:
            (self._running if ticket in self._running else self._waiting).remove(ticket)
            self._changed.notify_all()
