"""Records harvests without making a harvester wait for the database.

SQLite has one writer at a time, and a count may be it. What cannot be written at once waits in memory.
"""

import datetime as dt
import logging
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection, transaction
from django.db.models import F, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from reports.models import Credential, PartnerKey
from reports.models.harvests import Harvest

PATIENCE_MS = 20
RETRY_SECONDS = 2
KEPT_PER_CUSTOMER = 1000

logger = logging.getLogger(__name__)

_waiting: deque[tuple[Harvest, int | None]] = deque(maxlen=50_000)
_writing = threading.Lock()  # Held from the start of a write until nothing waits, across retries.


def record(harvest: Harvest, used: Credential | None) -> None:
    _waiting.append((harvest, used.pk if used else None))
    _write_waiting()


def record_use(key: PartnerKey) -> None:
    """A partner's calls are not listed. If the database is busy, its next call notes the time."""
    with _impatient_transaction():
        PartnerKey.objects.filter(pk=key.pk).update(last_used_at=timezone.now())


def _write_waiting() -> None:
    while _waiting and _writing.acquire(blocking=False):
        batch = [_waiting.popleft() for _ in range(len(_waiting))]
        try:
            with _impatient_transaction():
                _write(batch)
        except (DatabaseError, InterfaceError) as error:
            logger.debug("Harvest records wait for the database: %s", error)
            _waiting.extendleft(reversed(batch))
            timer = threading.Timer(RETRY_SECONDS, _retry)
            timer.daemon = True
            timer.start()
            return
        except Exception:
            logger.exception("Harvest records were lost")
        _writing.release()


def _retry() -> None:
    _writing.release()
    try:
        _write_waiting()
    finally:
        connection.close()


def _write(batch: list[tuple[Harvest, int | None]]) -> None:
    for credential, time in {used: harvest.time for harvest, used in batch if used}.items():
        Credential.objects.filter(pk=credential).update(last_used_at=time)
    for harvest, _ in batch:
        harvest.pk = None  # An attempt that was rolled back may have given it one.
    Harvest.objects.bulk_create(harvest for harvest, _ in batch)


@contextmanager
def _impatient_transaction() -> Iterator[None]:
    with connection.cursor() as cursor:
        if connection.vendor != "sqlite":
            with transaction.atomic():
                cursor.execute(f"SET LOCAL lock_timeout = {PATIENCE_MS}")
                yield
            return
        usual = cursor.execute("PRAGMA busy_timeout").fetchone()[0]
        cursor.execute(f"PRAGMA busy_timeout = {PATIENCE_MS}")
        try:
            with transaction.atomic():
                yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


def prune() -> None:
    Harvest.objects.filter(time__lt=timezone.now() - dt.timedelta(days=settings.HARVEST_HISTORY_DAYS)).delete()
    place = Window(RowNumber(), partition_by=[F("institution"), F("usage_of")], order_by=["-time", "-id"])
    surplus = Harvest.objects.annotate(place=place).filter(place__gt=KEPT_PER_CUSTOMER)
    Harvest.objects.filter(pk__in=surplus.values("pk")).delete()
