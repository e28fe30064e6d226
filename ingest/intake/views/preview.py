"""Shows how files would be read, before they are uploaded. Nothing is stored."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from ingest.intake import logs, previews, uploads
from ingest.readers.preview import MOST_FILES, Preview
from reports.core import storage
from reports.core.errors import UserError
from reports.models import Platform
from reports.usage.access import PageRequest


@require_POST
def preview(request: PageRequest, platform: Platform) -> HttpResponse:
    """upload.js asks for a `fragment`. A browser without JavaScript gets a page."""
    is_fragment = "fragment" in request.GET
    try:
        context = {"previews": _previews(request, platform)}
    except UserError as error:
        if is_fragment:
            return JsonResponse({"error": str(error)}, status=error.http_status)
        messages.error(request, str(error))
        return redirect("logs", platform.pk)
    if is_fragment:
        return JsonResponse({"html": render_to_string("intake/_previews.html", context, request)})
    return render(request, "intake/preview.html", context)


def _previews(request: PageRequest, platform: Platform) -> list[Preview]:
    source, found = logs.source_to_be(platform, request.POST.get("source", "")), []
    if not (files := request.FILES.getlist("files")):
        raise UserError("Choose at least one file.")
    for file in files[:MOST_FILES]:
        name, size = file.name or "upload", file.size or 0
        uploads.check_size(name, size)
        with storage.scratch() as folder:
            found += previews.of_file(source, uploads.on_disk(file, size, folder), name)
    return found
