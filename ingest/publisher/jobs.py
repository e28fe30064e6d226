"""The platform's background work. A librarian's exports and uploads are not the publisher's to see."""

from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.models import Log
from ingest.models.uploads import Upload
from ingest.months.readiness import unsettled_months
from ingest.months.settling import counting_jobs
from reports.core import change_log, jobs
from reports.core.jobs.registry import kinds
from reports.core.web.paging import page_of
from reports.models import Job, Platform
from reports.usage.access import PageRequest


def platform_jobs(platform: Platform) -> QuerySet[Job]:
    return Job.objects.filter(Q(queue=jobs.COUNT) | Q(user=None), platform=platform).defer("result")


def unresolved_failures(platform: Platform) -> QuerySet[Job]:
    """The failed jobs whose work is still undone. A file that is no log is a failed log instead."""
    waiting = Q(pk__in=platform.logs.filter(state=Log.State.WAITING).values("job"))
    waiting |= Q(pk__in=Upload.objects.filter(source__platform=platform, log=None).values("job"))
    later = Job.objects.filter(platform=platform, kind=OuterRef("kind"), state=Job.State.DONE, pk__gt=OuterRef("pk"))
    if unsettled_months(platform):
        waiting |= Q(kind="count_days")
    others = ~Q(kind__in=("read_log", "count_days")) & ~Exists(later)
    return platform_jobs(platform).filter(waiting | others, state=Job.State.FAILED)


def job_list(request: PageRequest, platform: Platform) -> HttpResponse:
    state = request.GET.get("state", "")
    found = platform_jobs(platform).order_by("-id")
    page = page_of(request, found.filter(state=state) if state in Job.State.values else found)
    read = {job.pk: job.arguments.get("log") for job in page if job.kind == "read_log"}
    logs = platform.logs.in_bulk([pk for pk in read.values() if pk])
    labels = {name: kind.label for name, kind in kinds().items()}
    context = {
        "page": page,
        "rows": [(job, labels.get(job.kind, job.kind), logs.get(read.get(job.pk))) for job in page],
        "state": state,
        "states": Job.State.choices,
        "counting": counting_jobs(platform).first(),
    }
    return render(request, "publisher/jobs.html", context)


@require_POST
def retry(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    job = get_object_or_404(platform_jobs(platform), pk=pk)
    if job.state == Job.State.FAILED:
        jobs.retry(job)
        change_log.record(job, "Retried")
        messages.success(request, "The job will run again.")
    else:
        messages.info(request, "Only a failed job can be retried.")
    return redirect("jobs", platform.pk)
