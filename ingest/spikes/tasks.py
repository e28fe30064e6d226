"""These jobs change no figure, but they count days again. So they share the queue of the counts."""

from ingest.models.spikes import Spike
from ingest.spikes import deciding, scanning
from reports.core import jobs
from reports.models import Platform


@jobs.periodic(seconds=600)
def look_for_spikes() -> None:
    """Only when counting is idle: a day that is about to be counted again would be scanned twice."""
    for platform in Platform.objects.all():
        if not platform.jobs.filter(queue=jobs.COUNT).unfinished().exists() and scanning.unscanned(platform).exists():
            jobs.enqueue("find-spikes", platform)


@jobs.handler("find-spikes", "Look for spikes", jobs.COUNT)
def find_spikes(run: jobs.Run) -> None:
    platform = Platform.objects.get(jobs=run.job)
    others = platform.jobs.filter(queue=jobs.COUNT).unfinished().exclude(pk=run.job.pk)
    if scanning.scan_next(run, platform) and not others.exists():  # Otherwise beat takes it up again.
        jobs.enqueue("find-spikes", platform)


@jobs.handler("spike-effect", "Work out the effect of a decision on a spike", jobs.COUNT)
def spike_effect(run: jobs.Run, spike: int) -> None:
    for found in Spike.objects.filter(pk=spike, job=run.job):
        deciding.work_out_effect(run, found)
