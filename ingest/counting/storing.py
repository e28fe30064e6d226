"""Counts stale days, and stores what came out."""

import datetime as dt
from collections.abc import Iterable

from ingest.counting import Counting, count_days, day_index, log_rows, symptoms
from ingest.duck import literal
from ingest.models import Day, Tally
from reports.core import files_in_use, jobs, storage
from reports.models import Platform


def count_stale_days(run: jobs.Run, platform: Platform, days: Iterable[dt.date]) -> None:
    # Read before the lines and the set-up are, so that a change during the count leaves its day stale.
    revisions = dict(platform.days.stale().filter(date__in=days).values_list("date", "revision"))
    if not revisions:
        return
    with count_days(platform, revisions) as counting:
        counts_file, findings_file = _keep(counting, "counts"), _keep(counting, "findings")
        totals, tallied = counting.rows("FROM day_totals"), counting.rows("FROM tallies")
        index = day_index.build(counting)
        found = symptoms.find(counting)
    with run.final_write():
        before = platform.days.filter(date__in=revisions).values_list("counts_file", "findings_file")
        files_in_use.give_up(name for pair in before for name in pair)
        # Another worker may have counted a later revision meanwhile.
        won = {
            day
            for day, lines, requests, holds_usage in sorted(totals)
            if Day.objects.filter(platform=platform, date=day, counted__lt=revisions[day]).update(
                counted=revisions[day],
                counts_file=counts_file,
                findings_file=findings_file,
                lines=lines,
                requests=requests,
                holds_usage=holds_usage,
            )
        }
        changed = symptoms.store(platform, won, found)
        changed |= log_rows.replace(Tally, ("reason", "lines", "samples"), platform, won, tallied)
        platform.days.filter(date__in=changed).update(needs_diagnosis=True)
        day_index.store(platform, won, index)


def _keep(counting: Counting, table: str) -> str:
    path = counting.folder / f"{table}.parquet"
    counting.db.execute(f"COPY (FROM {table}) TO {literal(path)}")
    name = storage.keep(path, table)
    storage.local_path(name, counting.folder)  # A storage that spoils every file would have us count for ever.
    return name
