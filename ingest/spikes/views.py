"""The publisher's list of spikes, and each one's evidence and decision."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from ingest.models import Override
from ingest.models.spikes import Spike
from ingest.spikes import deciding, evidence, judging, scanning
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.formats.sheets import SheetQuery
from reports.models import Platform
from reports.usage import parameters
from reports.usage.access import PageRequest

_FEW = f"Under {judging.BUSY}"


def overview(request: PageRequest, platform: Platform) -> HttpResponseBase:
    if request.method == "POST":
        jobs.enqueue("find-spikes", platform)
        return redirect("spikes", platform.pk)
    if "format" in request.GET:
        return evidence.sheet(platform, platform.spikes.all()).response(SheetQuery.read(request.GET)["format"])
    decided = "decided" in request.GET
    is_open = {"state": Spike.State.OPEN}
    page = page_of(request, platform.spikes.exclude(**is_open) if decided else platform.spikes.filter(**is_open))
    context = {
        "decided": decided,
        "page": page,
        "spikes": evidence.named(platform, page),
        "job": platform.jobs.filter(kind="find-spikes").unfinished().first(),
        "unscanned": scanning.unscanned(platform).count(),
        "few": _FEW,
    }
    return render(request, "spikes/spikes.html", context)


def detail(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    spike = get_object_or_404(platform.spikes.select_related("job", "decided_by"), pk=pk)
    if request.method == "POST":
        try:
            _act(request, spike)
        except UserError as error:
            messages.error(request, str(error))
        return redirect("spike", platform.pk, spike.pk)
    if deciding.is_stale(spike):
        deciding.propose(spike, spike.proposal, request.user)
        spike.refresh_from_db()
    ((_, item_name),) = evidence.named(platform, [spike])
    context = {"spike": spike, "item_name": item_name, "evidence": evidence.Evidence(spike), "few": _FEW}
    return render(request, "spikes/spike.html", context)


def _act(request: PageRequest, spike: Spike) -> None:
    action = parameters.choice(request.POST, "action", Override.Action.values)
    match parameters.choice(request.POST, "step", ("propose", "confirm", "dismiss", "undo")):
        case "propose":
            deciding.propose(spike, action, request.user)
        case "confirm":
            deciding.confirm(spike, action, request.user, permitted="permitted" in request.POST)
            messages.success(request, "Its days are being counted again.")
        case "dismiss":
            deciding.dismiss(spike, request.user)
        case "undo":
            deciding.undo(spike)
            messages.success(request, "The decision is taken back.")
