from ingest.imports.harvesting import running
from ingest.models.harvesting import HarvestRun
from reports.core import jobs


@jobs.handler("harvest", "Harvest another service")
def harvest(run: jobs.Run, harvest: int) -> None:
    if found := HarvestRun.objects.select_related("platform__provider", "other_platform").filter(pk=harvest).first():
        running.work(run, found)
