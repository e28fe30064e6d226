"""The list of logs with its upload form."""

from django.conf import settings
from django.contrib import messages
from django.db.models import Prefetch, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_filters import CharFilter, ChoiceFilter, FilterSet

from ingest.counting import reasons
from ingest.intake.logs import find_source
from ingest.intake.uploads import check_size, receive
from ingest.models import Log, LogWarning, Source, Tally
from ingest.models.uploads import Upload
from ingest.months.settling import counting_jobs
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.models import Platform
from reports.usage.access import PageRequest


class LogFilter(FilterSet):
    q = CharFilter("name", "icontains", label="File name")
    source = ChoiceFilter(field_name="source_id", label="Source", empty_label="Any")
    state = ChoiceFilter(choices=Log.State.choices, label="State", empty_label="Any")


def _with_counts(logs: list[Log]) -> list[tuple[Log, int]]:
    """Each log with its counted lines, in one query."""
    tallies = Tally.objects.filter(log__in=logs, reason=reasons.COUNTED)
    counted = dict(tallies.values_list("log").annotate(total=Sum("lines")))
    return [(log, counted.get(log.pk, 0)) for log in logs]


def log_list(request: PageRequest, platform: Platform) -> HttpResponse:
    if request.method == "POST":
        _receive_form(request, platform)
        return redirect("logs", platform.pk)
    sources = list(platform.sources.all())
    unaccepted = Prefetch("warnings", LogWarning.objects.unaccepted(), to_attr="open_warnings")
    search = LogFilter(request.GET, platform.logs.select_related("source", "job").prefetch_related(unaccepted))
    search.filters["source"].extra["choices"] = [(source.pk, source.name) for source in sources]
    page = page_of(request, search.qs)
    uploads = list(Upload.objects.filter(source__platform=platform, log=None).select_related("source", "job"))
    unfinished = [each.source.name for each in uploads if each.received < each.size and each.user_id == request.user.pk]
    context = {
        "search": search.form,
        "page": page,
        "rows": _with_counts(list(page)),
        "uploads": uploads,
        "sources": sources,
        "source": unfinished[0] if unfinished else _likely_source(platform),
        "any_logs": platform.logs.exists(),
        "limit": settings.MAX_UPLOAD_BYTES,
        "counting": counting_jobs(platform).first(),
    }
    return render(request, "intake/logs.html", context)


def _likely_source(platform: Platform) -> str:
    """Of the sources that a month waits for, the one that sent the latest log."""
    daily = platform.sources.filter(schedule=Source.Schedule.DAILY, outside_ai=False)
    latest = platform.logs.filter(source__in=daily).values_list("source__name", flat=True).first()
    return latest or daily.values_list("name", flat=True).first() or "default"


def _receive_form(request: PageRequest, platform: Platform) -> None:
    """The way in for a browser without JavaScript."""
    files = request.FILES.getlist("files")
    if not files:
        messages.error(request, "Choose at least one file.")
    for file in files:
        name, size = file.name or "", file.size or 0
        try:
            check_size(name, size)
            source = find_source(platform, request.POST.get("source", ""))
            receive(source, file, size, name, request.user)
        except UserError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, f"{name} is stored, and will be counted.")
