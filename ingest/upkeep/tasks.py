from ingest.changes import pruning
from ingest.upkeep import TIDY_SECONDS, geoip_files, retention, sweep
from reports.core import jobs


@jobs.handler("tidy", "Delete what is no longer kept")
def tidy(run: jobs.Run) -> dict[str, int]:
    pruning.forget_old_journals()
    geoip_files.give_up_unused()
    return {**retention.apply(), **sweep.sweep(run.job)}


@jobs.periodic(TIDY_SECONDS)
def start_tidying() -> None:
    jobs.enqueue("tidy")
