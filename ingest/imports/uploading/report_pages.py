"""The imported reports, however they came: their list, their files, and withdrawing them."""

from pathlib import PurePosixPath

from django.contrib import messages
from django.db.models import Count, Max, Min, Q, QuerySet, Sum
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from ingest.imports import storing
from ingest.imports.storing import differences
from ingest.imports.uploading import uploads
from ingest.imports.uploading.forms import ImportFilter, WithdrawForm
from ingest.models.report_uploads import FileOutcome
from ingest.months.moves import Move, moves_of
from reports.core import storage
from reports.core.periods import spans_of_months
from reports.core.web.paging import page_of
from reports.models import Platform
from reports.models.imports import ImportedReport
from reports.usage.access import PageRequest

_RECENT_UPLOADS = 10
_MOST_REPORTS_COMPARED, _MOST_ROWS_COMPARED = 20, 20_000
_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")


def _reports(platform: Platform) -> QuerySet[ImportedReport]:
    return platform.imports.exclude(state=ImportedReport.State.STORING).select_related("other_platform")


def import_list(request: PageRequest, platform: Platform) -> HttpResponse:
    search = ImportFilter(request.GET, _reports(platform))
    refused = Count("outcomes", filter=Q(outcomes__state=FileOutcome.State.REFUSED))
    recent = platform.report_uploads.annotate(files=Count("outcomes"), refused=refused).order_by("-pk")
    context = {
        "search": search.form,
        "page": page_of(request, search.qs),
        "any_reports": _reports(platform).exists(),
        "uploads": recent.select_related("user", "job")[:_RECENT_UPLOADS],
        "withdrawal": uploads.withdrawals(platform).first(),
        "unmatched": storing.unmatched(platform).count(),
    }
    return render(request, "imports/list.html", context)


def report_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    report = get_object_or_404(_reports(platform), pk=pk)
    context = {
        "report": report,
        "months": spans_of_months(set(report.months.values_list("start", flat=True))),
        "filters": "; ".join(f"{name}={'|'.join(values)}" for name, values in report.filters.items()),
        "outcome": report.file_outcomes.select_related("upload").first(),
    }
    return render(request, "imports/report.html", context)


def download(request: PageRequest, platform: Platform, pk: int) -> FileResponse:
    report = get_object_or_404(_reports(platform), pk=pk)
    name = PurePosixPath(report.name)
    with storage.scratch() as folder:
        file = storage.local_path(report.file, folder).open("rb")  # It stays open when the folder is gone.
    return FileResponse(
        file,
        as_attachment=True,
        filename=name.stem if name.suffix in _COMPRESSED else name.name,
        content_type="application/octet-stream",
    )


def withdraw_file(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    report = get_object_or_404(_reports(platform), pk=pk)
    back = reverse("import", args=[platform.pk, pk])
    return _withdraw(request, platform, _reports(platform).filter(file=report.file), report.name, back)


def withdraw_upload(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    upload = get_object_or_404(platform.report_uploads, pk=pk)
    back = reverse("import-upload", args=[platform.pk, pk])
    reports = _reports(platform).filter(file_outcomes__upload=upload)
    if upload.is_busy or not reports.exists():
        return redirect(back)
    return _withdraw(request, platform, reports, upload.names, back)


def _withdraw(
    request: PageRequest, platform: Platform, reports: QuerySet[ImportedReport], name: str, back: str
) -> HttpResponse:
    form = WithdrawForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        uploads.ask_to_withdraw(platform, request.user, reports.values_list("pk", flat=True), **form.cleaned_data)
        messages.success(request, f"{name} is being withdrawn.")
        return redirect("imports", platform.pk)
    facts = reports.aggregate(count=Count("pk"), first=Min("first_month"), last=Max("last_month"))
    context = {"form": form, "name": name, "back": back, **facts}
    if (moves := _moves(platform, reports)) is not None:
        context |= {"is_compared": True, "page": page_of(request, moves)}
    return render(request, "imports/withdraw.html", context)


def _moves(platform: Platform, reports: QuerySet[ImportedReport]) -> list[Move] | None:
    """What withdrawing them does. None where a page cannot wait for that."""
    size = reports.aggregate(rows=Sum("row_count", default=0), reports=Count("pk"))
    if size["rows"] > _MOST_ROWS_COMPARED or size["reports"] > _MOST_REPORTS_COMPARED:
        return None
    effects = differences.effects(platform, removed=list(reports.values_list("pk", flat=True)))
    return moves_of([(month, effects[month.start]) for month in platform.months.filter(start__in=effects)])
