"""Saying which of our columns a table's own headings are."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ingest.models.setup import ColumnMapping, SetupUpload
from ingest.setup import uploads
from ingest.setup.importers import kinds, mappings, range_columns
from ingest.setup.importers.columns import DATA_TYPES, LAYOUTS, column_for
from reports.core import storage
from reports.core.errors import UserError
from reports.core.tables import column_name
from reports.models import Platform
from reports.usage.access import PageRequest


class MappingForm(forms.Form):
    def __init__(self, data: Any, kind: str, headings: list[mappings.Heading], kept: list[ColumnMapping]) -> None:
        super().__init__(data)
        self.layout, self.headings = LAYOUTS[kind], headings
        earlier = {column_name(heading): column for each in kept for heading, column in each.columns}
        choices = [("", "Not read")]
        choices += [
            (name, f"{name} (required)" if name in self.layout.required else name) for name in self.layout.parsers
        ]
        for number, heading in enumerate(headings):
            initial = earlier.get(column_name(heading.text), column_for(heading.text, kind))
            self.fields[f"column-{number}"] = forms.ChoiceField(choices=choices, required=False, initial=initial)
        if kind in DATA_TYPES:
            self.fields["data_type"] = forms.ChoiceField(
                label="If no column is the data_type, every row is a",
                choices=[("", "Choose…"), *((name, name) for name in DATA_TYPES[kind])],
                required=False,
                initial=kept[0].data_type if kept else "",
            )

    def rows(self) -> list[tuple[mappings.Heading, forms.BoundField]]:
        return [(heading, self[f"column-{number}"]) for number, heading in enumerate(self.headings)]

    def columns(self) -> list[list[str]]:
        return [[heading.text, self.cleaned_data.get(field.name, "")] for heading, field in self.rows()]

    def clean(self) -> None:
        chosen = [column for _, column in self.columns() if column]
        for column in dict.fromkeys(column for column in chosen if chosen.count(column) > 1):
            headings = " and ".join(heading for heading, each in self.columns() if each == column)
            self.add_error(None, f"{headings} are both read as {column}. Choose it for one of them.")
        if "data_type" in chosen:
            self.cleaned_data["data_type"] = ""
        elif self.cleaned_data.get("data_type"):
            chosen.append("data_type")
        if range_columns.FIRST in chosen and range_columns.LAST in chosen:
            chosen.append("name")  # A table of ranges need not name its institutions.
        if missing := [name for name in self.layout.required if name not in chosen]:
            self.add_error(None, f"Say which heading is read as {' and which as '.join(missing)}.")


def map_columns(request: PageRequest, platform: Platform, pk: int, file: int) -> HttpResponse:
    upload = get_object_or_404(platform.setup_uploads, pk=pk)
    if upload.state == SetupUpload.State.LOADED or (request.method == "POST" and uploads.is_busy(upload)):
        return redirect("setup-upload", platform.pk, upload.pk)
    table = get_object_or_404(upload.files, pk=file)
    try:
        with storage.scratch() as folder:
            path = storage.local_path(table.file, folder)
            kept = mappings.fitting(path, list(platform.provider.column_mappings.all()))
            named = [each.kind for each in kinds.identify(path, table.name) if each.kind in LAYOUTS]
            wishes = (request.GET.get("kind"), *named, upload.kind, *(each.kind for each in kept))
            kind = next((each for each in wishes if each in (named or LAYOUTS)), None)
            headings = mappings.headings_in(path, kind or "")
    except UserError as error:
        messages.error(request, f"The columns of {table.name} cannot be mapped: {str(error).removesuffix('.')}.")
        return redirect("setup-upload", platform.pk, upload.pk)
    context: dict[str, object] = {"upload": upload, "table": table, "kind": kind, "headings": headings}
    context["kinds"] = [(each, each.replace("_", " ").capitalize()) for each in named or LAYOUTS]
    if kind:
        sent = request.POST if request.method == "POST" else None
        context["form"] = form = MappingForm(sent, kind, headings, [each for each in kept if each.kind == kind])
        if form.is_valid():
            mapping = ColumnMapping(provider=platform.provider, kind=kind, name=table.name, columns=form.columns())
            mapping.data_type = form.cleaned_data.get("data_type", "")
            upload.user = request.user
            with transaction.atomic():
                mappings.keep(mapping)
                # Only a kept mapping of another kind could leave this file's kind in doubt.
                upload.kind = kind if any(each.kind != kind for each in kept) else upload.kind
                uploads.start(upload, SetupUpload.State.CHECKING)
            messages.success(request, "The mapping is kept, for every table that has these headings.")
            return redirect("setup-upload", platform.pk, upload.pk)
    return render(request, "setup/mapping.html", context)


@require_POST
def forget(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    get_object_or_404(platform.provider.column_mappings, pk=pk).delete()
    messages.success(request, "The mapping is forgotten. What was loaded with it stays.")
    return redirect("setup-files", platform.pk)
