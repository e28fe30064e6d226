"""What upload.js talks to: begin a file, send its chunks, or give it up."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from ingest.intake import uploads
from ingest.models.uploads import ChunkedFile, Upload
from reports.core.errors import UserError
from reports.models import Platform
from reports.usage.access import PageRequest


class BeginForm(forms.Form):
    source = forms.CharField(required=False)
    name = forms.CharField()
    size = forms.IntegerField()
    fingerprint = forms.CharField(max_length=100)


def described(request: PageRequest) -> dict[str, Any]:
    form = BeginForm(request.POST)
    if not form.is_valid():
        raise UserError(f"The upload lacks a valid {', '.join(form.errors)}.")
    return form.cleaned_data


@require_POST
def begin(request: PageRequest, platform: Platform) -> HttpResponse:
    return answer(platform, lambda: uploads.begin(platform, user=request.user, **described(request)))


@require_http_methods(["PUT"])
def chunk(request: PageRequest, platform: Platform, pk: UUID, offset: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk, source__platform=platform, user=request.user)

    def work() -> Upload:
        uploads.add_chunk(upload, offset, request, uploads.body_size(request))
        return upload

    return answer(platform, work)


@require_POST
def cancel(request: PageRequest, platform: Platform, pk: UUID) -> HttpResponse:
    uploads.cancel(get_object_or_404(Upload, pk=pk, source__platform=platform))
    return redirect("logs", platform.pk)


def answer(platform: Platform, work: Callable[[], ChunkedFile], route: str = "upload-chunk") -> JsonResponse:
    try:
        upload = work()
    except UserError as error:
        return JsonResponse({"error": str(error)}, status=error.http_status)
    url = reverse(route, args=[platform.pk, upload.pk, upload.received])
    source = upload.source.name if isinstance(upload, Upload) else ""
    return JsonResponse({"received": upload.received, "next": url, "chunk": uploads.CHUNK_BYTES, "source": source})
