from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import AnonymousUser
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh

from reports.core.jobs import COUNT
from reports.models import Job, User
from reports.usage.access import PageRequest


def may_watch(user: User, job: Job) -> bool:
    """A person's own jobs, and for a publisher the platform's: never a librarian's export or upload."""
    if job.user_id == user.pk:
        return True
    shared = job.queue == COUNT or job.user_id is None
    return shared and _publishes(user, job)


def cause_for(user: User | AnonymousUser, job: Job) -> str:
    """An unforeseen error may quote a reader's line or a path on the server, so only publishers and staff see it."""
    if job.state != Job.State.FAILED:
        return ""
    if job.result == Job.REFUSED or (isinstance(user, User) and _publishes(user, job)):
        return job.error
    return f"The fault is on our side. Try again later, or tell the publisher that job {job.pk} failed."


def _publishes(user: User, job: Job) -> bool:
    if job.platform_id is None and job.user_id == user.pk:  # As when the files of a first platform are loaded.
        return user.is_staff or user.managed_providers().exists()
    return user.is_staff or user.managed_platforms().filter(pk=job.platform_id or 0).exists()


@login_required
def progress(request: PageRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    if not may_watch(request.user, job):
        raise Http404
    if request.htmx and job.state in (Job.State.DONE, Job.State.FAILED):
        return HttpResponseClientRefresh()
    return render(request, "components/job.html", {"job": job, "cause": cause_for(request.user, job)})
