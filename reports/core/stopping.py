"""Whether this process was asked to stop.

DuckDB turns an interrupt into an error of its own, and a job must not be taken to have failed for that.
"""

import threading

asked = threading.Event()


def interrupt(*_: object) -> None:
    """A signal handler."""
    asked.set()
    raise KeyboardInterrupt


def check() -> None:
    if asked.is_set():
        raise KeyboardInterrupt
