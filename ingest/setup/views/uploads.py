"""Uploading set-up files, their preview, and loading them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ingest.counting import geoip
from ingest.models.review import Change
from ingest.models.setup import SetupUpload, SetupUploadFile
from ingest.months import waiting
from ingest.months.moves import Move
from ingest.setup import uploads
from ingest.setup.importers import kinds
from ingest.setup.importers.columns import LAYOUTS
from ingest.setup.views.forms import effective_field
from ingest.setup.views.platforms import require_publisher
from reports.core.tables.dates import AMBIGUOUS
from reports.core.web.paging import page_of
from reports.models import Platform
from reports.usage.access import PageRequest

State = SetupUpload.State


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        if empty := [each.name for each in data or [] if not each.size]:
            raise forms.ValidationError(f"{empty[0]} is empty.")
        received = [forms.FileField.clean(self, each) for each in data or [None]]
        for each in received:
            if each.size > kinds.LARGEST_FILE:
                raise forms.ValidationError(f"{each.name} is larger than {kinds.LARGEST_FILE >> 30} GiB. Split it.")
        return received


class UploadForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        label="Set-up files",
        help_text="Choose or drop one or several. You see what they would change before they are loaded.",
    )


class ChoicesForm(forms.ModelForm):
    effective = effective_field("access types, ranges, memberships and GeoIP files")
    kind = forms.ChoiceField(
        label="Kind of table",
        choices=[("", "Choose…"), *((kind, kind.replace("_", " ").capitalize()) for kind in LAYOUTS)],
        required=False,
        help_text="For the files whose names do not tell.",
    )
    date_order = forms.ChoiceField(
        label="Read a date such as 01/02/2025 as",
        choices=[("", "The other dates suggest"), ("dmy", "1 February"), ("mdy", "2 January")],
        required=False,
    )

    class Meta:
        model = SetupUpload
        fields = ["effective", "kind", "date_order"]

    def __init__(self, data: Any, upload: SetupUpload) -> None:
        super().__init__(data, instance=upload)
        self.names = dict(upload.files.order_by("pk").values_list("pk", "name"))
        self.fields["leave_out"] = forms.TypedMultipleChoiceField(
            label="Leave out these files",
            choices=self.names.items(),
            coerce=int,
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="Logs are not set-up files: upload them under Logs, once the platform is there.",
        )

    def clean_leave_out(self) -> list[int]:
        if self.names and set(self.cleaned_data["leave_out"]) == set(self.names):
            raise forms.ValidationError("Keep at least one file, or discard them all.")
        return list(self.cleaned_data["leave_out"])


def files(request: PageRequest, platform: Platform) -> HttpResponse:
    form = UploadForm(*_sent(request))
    if form.is_valid():
        upload = SetupUpload(provider=platform.provider, platform=platform, user=request.user)
        uploads.receive(upload, form.cleaned_data["files"])
        return redirect(uploads.page_url(upload))
    recent = platform.setup_uploads.select_related("user").defer("summary")[:10]
    context = {"form": form, "recent": recent, "layouts": LAYOUTS.items(), "geoip": geoip.periods(platform)[::-1]}
    context["mappings"] = platform.provider.column_mappings.all()
    return render(request, "setup/files.html", context)


def first_files(request: PageRequest) -> HttpResponse:
    """For a platform that does not exist yet. Staff may leave its provider to its platform.toml."""
    require_publisher(request.user)
    form = UploadForm(*_sent(request))
    if not request.user.is_staff:
        form.fields["provider"] = forms.ModelChoiceField(request.user.managed_providers(), empty_label=None)
    if form.is_valid():
        upload = SetupUpload(provider=form.cleaned_data.get("provider"), user=request.user)
        uploads.receive(upload, form.cleaned_data["files"])
        return redirect(uploads.page_url(upload))
    return render(request, "setup/files.html", {"form": form, "layouts": LAYOUTS.items()})


def upload_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    return _upload(request, get_object_or_404(platform.setup_uploads, pk=pk))


def first_upload(request: PageRequest, pk: int) -> HttpResponse:
    own = SetupUpload.objects.filter(user=request.user)
    if not request.user.is_staff:
        own = own.filter(provider__in=request.user.managed_providers())
    upload = get_object_or_404(own, pk=pk)
    return redirect(uploads.page_url(upload)) if upload.platform_id else _upload(request, upload)


def _upload(request: PageRequest, upload: SetupUpload) -> HttpResponse:
    form = ChoicesForm(request.POST or None, upload)
    if request.method == "POST" and (upload.state == State.LOADED or uploads.is_busy(upload)):
        return redirect(uploads.page_url(upload))  # A second click.
    if "discard" in request.POST:
        uploads.discard(upload)
        messages.success(request, "The files are discarded. Nothing was loaded.")
        return redirect("setup-files", upload.platform_id) if upload.platform_id else redirect("setup-first-files")
    if form.is_valid():
        # Files that are to be read in another way are previewed again first.
        ready = "load" in request.POST and upload.summary and set(form.changed_data) <= {"effective"}
        if left_out := form.cleaned_data["leave_out"]:
            uploads.delete_files(upload.files.filter(pk__in=left_out))
            upload.names = ", ".join(name for pk, name in form.names.items() if pk not in left_out)
        upload.user, upload.via = request.user, Change.Via.PAGE
        uploads.start(upload, State.LOADING if ready else State.CHECKING)
        return redirect(uploads.page_url(upload))
    context = {"upload": upload, "summary": upload.summary, "form": form, "busy": uploads.is_busy(upload)}
    context |= {"asked": _choices_that_matter(upload, form), "tables": _tables(upload), **_effect(request, upload)}
    return render(request, "setup/upload.html", context)


def _tables(upload: SetupUpload) -> list[SetupUploadFile]:
    """The files whose columns can be mapped. A mapping belongs to a provider, so a first upload has none."""
    others = {file["name"] for file in upload.summary.get("files", ()) if file["kind"] not in LAYOUTS}
    files = upload.files.order_by("pk") if upload.platform_id else ()
    return [each for each in files if each.name.lower().endswith(kinds.TABLE_ENDINGS) and each.name not in others]


def _effect(request: PageRequest, upload: SetupUpload) -> dict[str, object]:
    moves = [Move.stored(each) for each in upload.summary.get("moves") or ()]
    return {
        "moves": page_of(request, moves, 20),
        "several_platforms": len({move.platform for move in moves}) > 1,
        "waits": upload.platform and waiting.changes(upload.platform).exists(),
    }


def _choices_that_matter(upload: SetupUpload, form: ChoicesForm) -> list[str]:
    summary = upload.summary
    errors = " ".join(summary.get("errors", ()))
    matters = {
        # A load that changes nothing can still move stored values to another day.
        "effective": not errors and (summary.get("is_dated") or not summary.get("changes_something")),
        "kind": uploads.UNKNOWN_KIND in errors,
        "date_order": AMBIGUOUS in errors,
        "leave_out": errors and len(form.names) > 1,
    }
    return [name for name in matters if matters[name] or form[name].value()]


def _sent(request: PageRequest) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()
