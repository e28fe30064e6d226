from ingest.review import telling
from reports.core import jobs
from reports.models import Platform


@jobs.handler("tell_of_restatements", "E-mail publishers about restatements")
def tell_of_restatements(run: jobs.Run) -> None:
    platform = Platform.objects.get(jobs=run.job)
    if telling.is_due(platform):
        telling.send(platform)


@jobs.periodic(seconds=600)
def find_restatements_to_tell_of() -> None:
    """The count asks for a message itself. This makes up for one that could not be sent."""
    for platform in Platform.objects.all():
        if telling.is_due(platform):
            jobs.enqueue("tell_of_restatements", platform)
