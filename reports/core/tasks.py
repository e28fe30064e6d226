import datetime as dt

from django.utils import timezone

from reports.core import jobs
from reports.core.jobs.queueing import announce
from reports.core.jobs.recovery import requeue_abandoned
from reports.models import Job
from reports.models.jobs import Worker
from reports.models.submissions import Submission


@jobs.periodic(2)
def wake_workers() -> None:
    """For jobs whose process died, whose message was lost, or whose time for another try has come."""
    requeue_abandoned()
    # Messages for a worker that is in a long count would only pile up.
    counting = Job.objects.filter(state=Job.State.RUNNING, queue=jobs.COUNT).values("owner")
    for queue in (jobs.COUNT, jobs.QUICK):
        if waiting := Job.objects.due().filter(queue=queue).count():
            for _ in Worker.objects.alive().filter(queue=queue).exclude(name__in=counting)[:waiting]:
                announce(queue)


@jobs.periodic(3600)
def forget_submissions() -> None:
    """By then the session that could reload the form has long ended."""
    Submission.objects.filter(created_at__lt=timezone.now() - dt.timedelta(days=2)).delete()
