"""Turns some days' events into counts, in DuckDB. The rules are the SQL files in `steps/`, run in the order below.

`count_days` leaves its tables to be queried. `id` names a line in all of them.

    line_details   every line: log, member, line, day, time, reason, action, url, item, title, reader, address, ...
    facts          one row for each 1 that is counted: id, audience (0 is The World), release, the keys of stored
                   usage, and `metric`, in lower case
    audiences      (visitor, day, audience) for each visitor with a counted line
    counts         the facts added up by day, in the columns of stored usage
    tallies, findings, day_totals   what becomes Tally, Finding and Day
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ingest import duck
from ingest.counting import catalog, creation, geoip, inputs, setup, whole_books
from ingest.counting.agent_terms import AgentLists
from ingest.counting.day_groups import batches
from ingest.counting.workspace import Counting
from ingest.events import DOUBLE_CLICK_SECONDS
from ingest.models import Override
from reports.core import storage
from reports.models import Platform

# Raise it in a release that may count the same events differently. Months from earlier ones then wait for review.
VERSION = 2

__all__ = ["VERSION", "Counting", "batches", "count_days"]


@contextmanager
def count_days(
    platform: Platform,
    days: Iterable[dt.date],
    extra_overrides: Iterable[Override] = (),
    agents: AgentLists | None = None,
) -> Iterator[Counting]:
    """Count one of `batches` with today's set-up. It stores no figure, but may add what the catalog needs."""
    with storage.scratch() as folder, duck.connect(folder) as db:
        counting = Counting(db, folder, Platform.objects.get(pk=platform.pk))
        counting.terms["double_click_seconds"] = str(DOUBLE_CLICK_SECONDS)
        agents = agents or AgentLists()
        counting.terms["agent_kind"] = agents.kind()
        counting.run("macros")
        setup.load(counting, extra_overrides)
        days = sorted(days)
        inputs.load(counting, days, dt.timedelta(seconds=DOUBLE_CLICK_SECONDS))
        repeats = "repeats" if inputs.may_repeat(counting) else "no_repeats"
        with counting.running("visitors"), counting.running(repeats, "targets"):
            catalog.load(counting)
        kinds = [kind for (kind,) in counting.rows("SELECT DISTINCT agent_kind FROM agents")]
        counting.terms["agent_name"] = agents.name(kinds)
        counting.run("logged_lines", "responses", "names", "screening")
        if counting.platform.unknown_items == Platform.UnknownItems.CREATE and creation.create_entries(counting):
            catalog.load(counting)
            counting.run("names")
        counting.run("double_clicks", "segments")
        catalog.add_made_up(counting)
        with counting.running("customer_names", "audiences", "accounts"):
            counting.run("contents", "whole_books")
            located = geoip.look_up(counting, days)
        if located:
            counting.run("address_places")
        whole_books.check_limits(counting)
        counting.run("uses", "facts", "counts", "services")
        yield counting
