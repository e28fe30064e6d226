"""Whether this process was asked to stop.

DuckDB turns an interrupt into an error of its own, and a job must not be taken to have failed for that.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

asked = threading.Event()
_GRACE_SECONDS = 1.0
_slow: set[object] = set()


def interrupt(*_: object) -> None:
    """A signal handler."""
    asked.set()
    raise KeyboardInterrupt


def check() -> None:
    if asked.is_set():
        raise KeyboardInterrupt


@contextmanager
def slow_to_stop() -> Iterator[None]:
    """Around native code that may not look for signals, and whose work may be dropped at any point."""
    _slow.add(token := object())
    try:
        yield
    finally:
        _slow.discard(token)


def stop_on(*numbers: int) -> None:
    """Handle these signals with `interrupt`, and end the process if `slow_to_stop` code ignores that.

    Python runs a handler only when native code returns, but it writes to the wake-up socket at once. The process's
    jobs are then taken up again, as after a crash.
    """
    listening, waking = socket.socketpair()
    waking.setblocking(False)
    signal.set_wakeup_fd(waking.detach(), warn_on_full_buffer=False)
    for number in numbers:
        signal.signal(number, interrupt)

    def watch() -> None:
        while signal.getsignal(listening.recv(1)[0]) is not interrupt:  # A service has handlers of its own.
            pass
        while True:
            time.sleep(_GRACE_SECONDS)
            if _slow:
                print("Stopped.", file=sys.stderr, flush=True)
                os._exit(130)

    threading.Thread(target=watch, name="stopping", daemon=True).start()
