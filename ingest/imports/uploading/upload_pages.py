"""Sending files of reports, their preview, and what became of them."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Case, Count, F, Q, When
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from ingest.imports.uploading import uploads
from ingest.imports.uploading.forms import ChoicesForm
from ingest.intake.uploads import add_chunk, body_size
from ingest.intake.views import chunks
from ingest.models.report_uploads import FileOutcome, ReportUpload, SentFile
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.models import Platform
from reports.usage.access import PageRequest

State = ReportUpload.State


def new_upload(request: PageRequest, platform: Platform) -> HttpResponse:
    upload = ReportUpload(platform=platform, user=request.user)
    waiting = uploads.waiting_files(platform, request.user)
    sent = request.POST if request.method == "POST" else None
    form = ChoicesForm(sent, instance=upload, initial={"syndicated": request.GET.get("syndicated", "")})
    if sent is not None:
        try:
            for file in request.FILES.getlist("files"):
                uploads.receive(platform, request.user, file)
            if unfinished := waiting.filter(received__lt=F("size")).first():
                raise UserError(f"{unfinished.name} has not all come. Choose it again to go on, or leave it out.")
            if form.is_valid():
                if uploads.gather(upload):
                    return redirect("import-upload", platform.pk, upload.pk)
                raise UserError("Choose at least one file.")
        except UserError as error:
            messages.error(request, str(error))
    context = {"form": form, "waiting": waiting, "limit": settings.MAX_UPLOAD_BYTES}
    return render(request, "imports/new.html", context)


@require_POST
def begin(request: PageRequest, platform: Platform) -> HttpResponse:
    def work() -> SentFile:
        file = chunks.described(request)
        return uploads.begin(platform, request.user, file["name"], file["size"], file["fingerprint"])

    return chunks.answer(platform, work, "import-chunk")


@require_http_methods(["PUT"])
def chunk(request: PageRequest, platform: Platform, pk: UUID, offset: int) -> HttpResponse:
    file = get_object_or_404(uploads.waiting_files(platform, request.user), pk=pk)

    def work() -> SentFile:
        add_chunk(file, offset, request, body_size(request))
        return file

    return chunks.answer(platform, work, "import-chunk")


@require_POST
def leave_out(request: PageRequest, platform: Platform, pk: UUID) -> HttpResponse:
    uploads.delete_files(uploads.waiting_files(platform, request.user).filter(pk=pk))
    return redirect("import-new", platform.pk)


def upload_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    if request.method != "POST":
        upload = get_object_or_404(platform.report_uploads, pk=pk)
        return _show(request, upload, ChoicesForm(instance=upload))
    with transaction.atomic():
        upload = get_object_or_404(platform.report_uploads.select_for_update(), pk=pk)
        form = ChoicesForm(request.POST, instance=upload)
        if upload.is_busy or upload.state == State.DONE:
            pass  # A second click.
        elif upload.state == State.IMPORTING:
            if upload.job and upload.sent.exists():
                jobs.retry(upload.job)
        elif "discard" in request.POST:
            uploads.discard(upload)
            messages.success(request, "The files are discarded. Nothing was imported.")
            return redirect("import-new", platform.pk)
        elif form.is_valid():
            # With other choices, the files are previewed again first.
            ready = "import" in request.POST and upload.state == State.PREVIEWED and not form.has_changed()
            upload.user = request.user
            uploads.start(upload, State.IMPORTING if ready else State.CHECKING)
        else:
            return _show(request, upload, form)
    return redirect("import-upload", platform.pk, upload.pk)


def _show(request: PageRequest, upload: ReportUpload, form: ChoicesForm) -> HttpResponse:
    views = {state: (label, Q(state=state)) for state, label in FileOutcome.State.choices}
    views["findings"] = "With warnings", Q(has_findings=True) & ~Q(state__in=("refused", "unchanged"))
    counts = upload.outcomes.aggregate(**{f"n_{name}": Count("pk", filter=test) for name, (_, test) in views.items()})
    shown = request.GET.get("show", "")
    outcomes = upload.outcomes.filter(views[shown][1]) if shown in views else upload.outcomes.all()
    # What needs attention comes first.
    outcomes = outcomes.order_by(
        Case(When(state=FileOutcome.State.REFUSED, then=0), default=1), "-has_findings", "number"
    )
    context = {
        "upload": upload,
        "form": form,
        "counts": counts,
        "views": [(name, label, counts[f"n_{name}"]) for name, (label, _) in views.items() if counts[f"n_{name}"]],
        "shown": shown in views,
        "page": page_of(request, outcomes.prefetch_related("reports")),
    }
    return render(request, "imports/upload.html", context)
