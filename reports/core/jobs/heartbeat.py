import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import Error, connection

logger = logging.getLogger(__name__)
SECONDS = 10.0


@contextmanager
def beating(beat: Callable[[], object]) -> Iterator[None]:
    """Call `beat` from a thread of its own, so that it goes on through one long query."""
    stopped = threading.Event()

    def repeat() -> None:
        while not stopped.wait(SECONDS):
            try:
                beat()
            except Error as error:
                logger.warning("A heartbeat failed: %s", error)
            finally:
                connection.close()

    threading.Thread(target=repeat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        stopped.set()
