"""A log's own page: what became of its lines, reading it again and withdrawing it."""

from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.db.models import Q, Window
from django.db.models.functions import RowNumber
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest import changes, readers
from ingest.counting import reasons
from ingest.intake import logs, previews
from ingest.models import Log
from ingest.months.recounting import read_again
from ingest.months.settling import counting_jobs
from ingest.readers.parts import days_touched
from reports.core import change_log
from reports.core.errors import UserError
from reports.models import Platform
from reports.usage.access import PageRequest

BUSY = (Log.State.WAITING, Log.State.READ)
MOST_SAMPLES = 10
# The page that mends a reason, where one does.
MENDS = {
    "unknown_item": ("findings", "See the held usage"),
    "no_rule": ("findings-urls", "See the unmatched URLs"),
    "robot": ("findings-robots", "See the robots by pattern"),
    "bulk_tool": ("findings-robots", "See the tools"),
    "ai_agent": ("ai-agents", "See the AI agents"),
    "ai_crawler": ("ai-agents", "See the AI crawlers"),
}


@dataclass
class Outcome:
    reason: str
    lines: int
    share: str
    samples: list[dict[str, Any]] = field(default_factory=list)

    @property
    def label(self) -> str:
        return reasons.label(self.reason)

    @property
    def meaning(self) -> str:
        return reasons.REASONS.get(self.reason, "")

    @property
    def mend(self) -> tuple[str, str] | None:
        return MENDS.get(self.reason)


def log_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    log = get_object_or_404(platform.logs.select_related("source", "job", "uploaded_by"), pk=pk)
    outcomes = _outcomes(log)
    counted = sum(each.lines for each in outcomes if each.reason == reasons.COUNTED)
    dropped = [each for each in outcomes if each.reason != reasons.COUNTED]
    context = {
        "log": log,
        "counting": counting_jobs(platform).first() if log.state in BUSY else None,
        "warnings": log.warnings.select_related("accepted_by"),
        "readings": [{**each.fields, "lines": each.lines} for each in log.readings.all()],
        "sources": platform.sources.all(),
        "counted": counted,
        "dropped": dropped,
        "dropped_lines": sum(each.lines for each in dropped),
        "formats": log.parts.values_list("log_format", flat=True).distinct().order_by("log_format"),
        "format_names": readers.format_names(),
        "twin": platform.logs.filter(~Q(pk=pk), sha256=log.sha256, state=Log.State.COUNTED).last(),
    }
    return render(request, "intake/log.html", context)


def _outcomes(log: Log) -> list[Outcome]:
    found = {name: Outcome(name, lines, f"{lines / (log.lines or 1):.1%}") for name, lines in log.outcome().items()}
    first_days = log.tallies.exclude(reason=reasons.COUNTED).annotate(
        rank=Window(RowNumber(), partition_by="reason", order_by="day")
    )
    members = dict(log.parts.exclude(member_name=log.name).values_list("member", "member_name"))
    for tally in first_days.filter(rank__lte=MOST_SAMPLES).order_by("day"):
        if outcome := found.get(tally.reason):
            named = ({**sample, "member": members.get(sample.get("member"))} for sample in tally.samples)
            outcome.samples = [*outcome.samples, *named][:MOST_SAMPLES]
    return list(found.values())


@require_POST
def retry(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    log = get_object_or_404(platform.logs, pk=pk)
    try:
        log.requested_format = request.POST.get("log_format", log.requested_format).replace("\0", "").strip()
        if log.requested_format:
            readers.check_format(log.requested_format, log.source.all_log_fields())
        if log.state != Log.State.DELETED and log.parts.exists():
            previews.check_readable(log)
        with changes.change(platform, f"Had {log.name} read again"):
            log.save(update_fields=["requested_format"])
            read_again(log)
    except UserError as error:
        messages.error(request, str(error))
    else:
        change_log.record(log, "Read again")
    return redirect("log", platform.pk, pk)


@require_POST
def change_source(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    log = get_object_or_404(platform.logs.select_related("source"), pk=pk)
    try:
        source = logs.find_source(platform, request.POST.get("source", "").strip() or log.source.name)
        if source != log.source:
            logs.change_source(log, source)
            change_log.record(log, f"Moved from {log.source} to {source}")
    except UserError as error:
        messages.error(request, str(error))
    else:
        left = "" if log.source.logs.exists() else f" {log.source} has no log left: you can delete it under Sources."
        messages.success(request, f"{log.name} is a log of {source}.{left}")
    return redirect("log", platform.pk, pk)


def withdraw(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    log = get_object_or_404(platform.logs, pk=pk)
    if request.method != "POST":
        months = platform.months.published_from_logs().filter(
            start__in={day.replace(day=1) for day in days_touched(log)}
        )
        return render(request, "intake/withdraw.html", {"log": log, "months": months})
    try:
        logs.withdraw(log)
    except UserError as error:
        messages.error(request, str(error))
    else:
        change_log.record(log, "Withdrew")
        messages.success(request, f"{log.name} is withdrawn. Its months are counted again without it.")
    return redirect("log", platform.pk, pk)
