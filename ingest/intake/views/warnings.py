"""Accepts a log's warning, for that log or for all of its source."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from ingest.models import LogWarning
from ingest.months import log_warnings
from reports.core import change_log, jobs
from reports.models import Platform
from reports.usage.access import PageRequest


@require_POST
@transaction.atomic
def accept(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    warning = get_object_or_404(LogWarning.objects.select_related("log__source"), pk=pk, log__platform=platform)
    source, chosen = warning.log.source, LogWarning.objects.filter(pk=pk)
    if whole_source := "whole_source" in request.POST:
        chosen = LogWarning.objects.filter(kind=warning.kind, log__source=source)
        source.accepted_warnings = sorted({*source.accepted_warnings, warning.kind})
        source.save(update_fields=["accepted_warnings"])
    if log_warnings.accept(chosen, request.user):
        change_log.record(warning.log, f"Accepted the warning {warning.kind}")
        jobs.enqueue("settle", platform)  # A month may have waited for this alone.
    messages.success(request, f"Accepted for every log of {source.name}." if whole_source else "Accepted.")
    return redirect("log", platform.pk, warning.log_id)


@require_POST
def heed_again(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    source = get_object_or_404(platform.sources, pk=pk)
    source.accepted_warnings = []
    source.save(update_fields=["accepted_warnings"])
    messages.success(request, f"Every warning of a new log of {source.name} holds its months back.")
    return redirect("source", platform.pk, pk)
