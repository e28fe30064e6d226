from ingest.imports.storing import clearing, matching
from reports.core import jobs
from reports.models import Platform


@jobs.handler("clear_imports", "Delete withdrawn imports", jobs.COUNT)
def clear_imports(run: jobs.Run, months: list[int]) -> None:
    clearing.clear(Platform.objects.get(jobs=run.job), months)


@jobs.handler("match_imports", "Find imported rows in the catalog", jobs.COUNT)
def match_imports(run: jobs.Run) -> None:
    matching.catch_up(Platform.objects.get(jobs=run.job))
