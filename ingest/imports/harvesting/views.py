"""Harvesting the service that a platform had before."""

from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.imports.harvesting import running
from ingest.imports.harvesting.forms import HarvestForm
from ingest.imports.harvesting.outcome import Outcome
from ingest.imports.history import required_months
from ingest.models.harvesting import HarvestRun
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.counter.releases import RELEASES
from reports.models import Platform
from reports.usage.access import PageRequest


def harvest_runs(request: PageRequest, platform: Platform) -> HttpResponse:
    earlier = platform.harvest_runs.filter(other_platform=None).select_related("job")
    data = request.POST if request.method == "POST" else None
    harvest = HarvestRun(platform=platform, user=request.user)
    form = HarvestForm(data, instance=harvest, initial=_initial(request, platform))
    if form.is_valid():
        try:
            return redirect("harvest-run", platform.pk, running.start(form.save(commit=False)).pk)
        except UserError as error:
            form.add_error(None, str(error))
    page = page_of(request, earlier, 10)
    context = {"form": form, "page": page, "runs": [(each, Outcome(each)) for each in page]}
    return render(request, "harvesting/runs.html", context)


def _initial(request: PageRequest, platform: Platform) -> dict[str, Any]:
    """As the harvest that `?like=` names. Otherwise all that the Code requires, from the service that was last used."""
    earlier, months = platform.harvest_runs.filter(other_platform=None), required_months(platform)
    like = request.GET.get("like", "")
    if like.isdecimal() and len(like) < 18 and (same := earlier.filter(pk=int(like)).first()):
        names = ("url", "release", "first_month", "last_month", "platform_value", "customer_id")
        return {name: getattr(same, name) for name in names}
    initial: Mapping[str, Any] = earlier.values("url", "platform_value").first() or {}
    release = request.GET.get("release", "")
    span = {"first_month": months[0], "last_month": months[-1]} if months else {}
    return {**initial, **span, "release": release if release in RELEASES else "5.1"}


def harvest_run(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    harvest = get_object_or_404(platform.harvest_runs.select_related("job", "other_platform"), pk=pk)
    outcome = Outcome(harvest)
    context = {"harvest": harvest, "outcome": outcome, "page": page_of(request, outcome.gaps)}
    return render(request, "harvesting/run.html", context)


@require_POST
def stop(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    harvest = get_object_or_404(platform.harvest_runs, pk=pk)
    if not harvest.ended_at:
        running.stop(harvest)
        messages.success(request, "The harvest stops after the request that it is making. What has come is kept.")
    return redirect("harvest-run", platform.pk, pk)
