from ingest.imports.storing import clearing
from reports.core import jobs
from reports.models import Platform


@jobs.handler("clear_imports", "Delete withdrawn imports", jobs.COUNT)
def clear_imports(run: jobs.Run, months: list[int]) -> None:
    clearing.clear(Platform.objects.get(jobs=run.job), months)
