"""Registering another platform, and how its reports arrive."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.imports.harvesting.outcome import Outcome
from ingest.imports.other_platforms.forms import OtherPlatformForm
from ingest.imports.other_platforms.standing import Standing
from reports.core.periods import add_months
from reports.models import Platform
from reports.models.imports import OtherPlatform
from reports.usage.access import PageRequest


def listing(request: PageRequest, platform: Platform) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = OtherPlatformForm(data, OtherPlatform(platform=platform), first_month=add_months(platform.today(), -1))
    if form.is_valid():
        return _saved(request, form)
    context = {"standings": [Standing(other) for other in platform.other_platforms.all()], "form": form}
    return render(request, "other_platforms/list.html", context)


def detail(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    standing = Standing(get_object_or_404(platform.other_platforms, pk=pk))
    first = min(standing.arrived, default=add_months(platform.today(), -1))
    form = OtherPlatformForm(request.POST if request.method == "POST" else None, standing.other, first_month=first)
    if form.is_valid():
        return _saved(request, form)
    runs = standing.other.harvest_runs.select_related("job")[:5]
    context = {"standing": standing, "form": form, "runs": [(each, Outcome(each)) for each in runs]}
    return render(request, "other_platforms/detail.html", context)


def _saved(request: PageRequest, form: OtherPlatformForm) -> HttpResponse:
    """New settings are tried at once, while whoever entered them is still looking."""
    schedule = form.save()
    other, standing = schedule.other_platform, Standing(schedule.other_platform)
    messages.success(request, f"Saved {other}.")
    if schedule.url and standing.expected and (standing.missing or standing.failure):
        return redirect("other-platform-harvest-run", other.platform_id, standing.harvest(request.user).pk)
    return redirect("other-platform", other.platform_id, other.pk)


@require_POST
def harvest_now(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    standing = Standing(get_object_or_404(platform.other_platforms, pk=pk))
    running = standing.latest if standing.latest and standing.latest.is_running else None
    return redirect("other-platform-harvest-run", platform.pk, (running or standing.harvest(request.user)).pk)


@require_POST
def delete(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    other = get_object_or_404(platform.other_platforms, pk=pk)
    if any(each.is_running for each in other.harvest_runs.filter(ended_at=None)):
        messages.error(request, f"{other} is being harvested. Stop that first.")
    elif other.imports.exists():
        messages.error(request, f"{other} has imported reports. Withdraw them first, or give it a last month.")
    else:
        other.delete()
        messages.success(request, f"Deleted {other}.")
        return redirect("other-platforms", platform.pk)
    return redirect("other-platform", platform.pk, pk)
