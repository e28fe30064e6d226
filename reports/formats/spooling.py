"""Writes a report for a web request to a file. Sending that needs no thread, however slowly the client reads."""

import tempfile
from contextlib import AbstractContextManager, nullcontext
from typing import IO

from reports.building import Report, ReportRequest, build
from reports.building.report import rows_included
from reports.core.web.queues import Queue, stop_if_client_has_gone
from reports.formats import stream

IN_MEMORY_BYTES = 1 << 20
# In stored rows. Those of an Item Report cost about ten times as much, since few of them add up to one line.
MEDIUM_ROWS, LARGE_ROWS, _ITEM_WEIGHT = 15_000, 150_000, 10

# Two queues, so that a report of a second never waits behind one of a minute.
MEDIUM, LARGE = Queue(at_once=2), Queue(at_once=1)


def spool(request: ReportRequest, format: str) -> tuple[Report, IO[bytes]]:
    """Raises Busy under overload, and when the client has hung up."""
    with _turn(request):
        report = build(request, between_items=stop_if_client_has_gone)
        file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 - The response closes it.
        try:
            for chunk in stream(report, format):
                stop_if_client_has_gone()
                file.write(chunk)
        except BaseException:
            file.close()
            raise
    file.seek(0)
    return report, file


def _turn(request: ReportRequest) -> AbstractContextManager[None]:
    weight = _ITEM_WEIGHT if request.definition.master == "IR" else 1
    size = weight * rows_included(request, LARGE_ROWS // weight)
    return LARGE.turn() if size >= LARGE_ROWS else MEDIUM.turn() if size >= MEDIUM_ROWS else nullcontext()
