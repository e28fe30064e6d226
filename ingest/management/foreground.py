"""Counts in a command's own process, with the jobs that workers run."""

from collections.abc import Callable

from ingest import upkeep
from ingest.months import publish_due, waiting
from ingest.months.readiness import unsettled_months
from ingest.review import telling
from ingest.review.pending import Review
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.periods import spans_of_months
from reports.models import Job, Month, Platform, Restatement

_MOST_HOLDS = 6
_CHANGE_NO_FIGURE = ("find-spikes", "spike-effect", "explain")


def _every_month(month: Month) -> bool:
    return True


def finish(platform: Platform, say: Callable[[str], None], concerns: Callable[[Month], bool] = _every_month) -> None:
    """Count all that is waiting, publish the months that are due, and tell what happened to them.

    A log that cannot be read is no failure here: its state says so. Nor is a month that cannot be counted,
    unless the command `concerns` it.
    """
    was_open = set(platform.months.filter(state=Month.State.OPEN).values_list("pk", flat=True))
    was_published = set(platform.months.published_from_logs().values_list("pk", flat=True))
    newest_restatement = Restatement.objects.order_by("-pk").values_list("pk", flat=True).first() or 0
    catch_up(platform, say, concerns)
    for restatement in Restatement.objects.filter(month__platform=platform, pk__gt=newest_restatement).order_by("pk"):
        say(f"Restated {restatement}")
    if published := [str(month) for month in platform.months.published_from_logs() if month.pk not in was_published]:
        say(f"Published {', '.join(published)}.")
    held = list(platform.months.unpublished())
    for month in sorted(held, key=lambda month: (month.pk not in was_open, month.start))[-_MOST_HOLDS:]:
        say(f"{month} stays open. {' '.join(month.holds)}")
    if beside := [month.start for month in platform.months.imported().exclude(version=None)]:
        say(f"Libraries get the imported figures for {spans_of_months(beside)}, until you publish what was counted.")
    if review := Review(platform):
        months = ", ".join(review.month_names)
        say(
            f"The restatement {f'of {months} ' if months else ''}waits for review, and libraries keep the old figures. "
            f"See it with: counterweb review --platform {platform.key}"
        )


def catch_up(platform: Platform, say: Callable[[str], None], concerns: Callable[[Month], bool] = _every_month) -> None:
    with jobs.foreground():
        if unsettled_months(platform) or waiting.changes(platform).exists():
            jobs.enqueue("settle", platform)
        failed = [job for job in jobs.drain(platform, _listener(say), _CHANGE_NO_FIGURE) if job.kind != "read_log"]
        publish_due(platform)
        if telling.is_due(platform):  # An installation may have no worker to send it.
            jobs.run_job(jobs.enqueue("tell_of_restatements", platform).pk)
        upkeep.tidy_if_due()
    if failed and (stuck := unsettled_months(platform)):
        if any(map(concerns, stuck)):
            raise UserError(f"Counting failed: {failed[0].error}")
        say(f"Warning: {', '.join(map(str, stuck))} could not be counted. {failed[0].error}")


def _listener(say: Callable[[str], None]) -> Callable[[Job], None]:
    last = ""

    def listen(job: Job) -> None:
        nonlocal last
        if job.message and job.message != last:
            say(last := job.message)

    return listen
