"""What upload.js talks to: begin a file, send its chunks, or give it up."""

from collections.abc import Callable
from uuid import UUID

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from ingest.intake import uploads
from ingest.models.uploads import Upload
from reports.core.errors import UserError
from reports.models import Platform
from reports.usage.access import PageRequest


class BeginForm(forms.Form):
    source = forms.CharField(required=False)
    name = forms.CharField()
    size = forms.IntegerField()
    fingerprint = forms.CharField(max_length=100)


@require_POST
def begin(request: PageRequest, platform: Platform) -> HttpResponse:
    def work() -> Upload:
        form = BeginForm(request.POST)
        if not form.is_valid():
            raise UserError(f"The upload lacks a valid {', '.join(form.errors)}.")
        return uploads.begin(platform, user=request.user, **form.cleaned_data)

    return _answer(platform, work)


@require_http_methods(["PUT"])
def chunk(request: PageRequest, platform: Platform, pk: UUID, offset: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk, source__platform=platform, user=request.user)

    def work() -> Upload:
        uploads.add_chunk(upload, offset, request, uploads.body_size(request))
        return upload

    return _answer(platform, work)


@require_POST
def cancel(request: PageRequest, platform: Platform, pk: UUID) -> HttpResponse:
    uploads.cancel(get_object_or_404(Upload, pk=pk, source__platform=platform))
    return redirect("logs", platform.pk)


def _answer(platform: Platform, work: Callable[[], Upload]) -> JsonResponse:
    try:
        upload = work()
    except UserError as error:
        return JsonResponse({"error": str(error)}, status=error.http_status)
    url = reverse("upload-chunk", args=[platform.pk, upload.pk, upload.received])
    return JsonResponse(
        {"received": upload.received, "next": url, "chunk": uploads.CHUNK_BYTES, "source": upload.source.name}
    )
