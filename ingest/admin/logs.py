from django import forms
from django.contrib import admin

from ingest.intake.watched_folders import check_folder
from ingest.models import Day, Finding, Log, LogWarning, Override, Part, PartDay, Reading, Source, Symptom, Tally
from ingest.models.setup import SetupUpload
from ingest.models.uploads import SourceToken, Upload
from reports.admin.base import Loaded, ReadOnly
from reports.admin.counted import Counted
from reports.admin.people import TokenAdmin
from reports.admin.site import site
from reports.core.web.forms import checked


class WatchedFolderForm(forms.ModelForm):
    def clean_watched_folder(self) -> str:
        return checked(self.cleaned_data["watched_folder"], check_folder)


@admin.register(Source, site=site)
class SourceAdmin(Loaded):
    section = "Logs"
    form = WatchedFolderForm
    editable = ("watched_folder",)
    list_display = ("name", "platform", "schedule", "watched_folder")
    list_select_related = ("platform",)
    list_filter = ("platform",)
    note = "Only staff name a folder on the server. The rest is changed on the platform's page of sources."


@admin.register(SourceToken, site=site)
class SourceTokenAdmin(TokenAdmin):
    section = "Logs"
    list_display = ("name", "source", "source__platform", "scope", "last_used_at", "revoked_at")
    list_select_related = ("source__platform",)
    search_fields = ("name", "hint")


@admin.register(Log, site=site)
class LogAdmin(ReadOnly):
    section = "Logs"
    list_display = ("name", "platform", "source", "state", "lines", "uploaded_at")
    list_select_related = ("platform", "source")
    list_filter = ("platform", "state")
    search_fields = ("name", "sha256__exact")
    readonly_fields = ("uploaded_at",)
    note = "Logs are retried and withdrawn on the platform's own pages."


@admin.register(LogWarning, site=site)
class LogWarningAdmin(ReadOnly):
    section = "Logs"
    list_display = ("log", "kind", "accepted_at", "accepted_by")
    list_select_related = ("log", "accepted_by")
    list_filter = ("log__platform", "kind")
    note = "A warning is accepted on its log's page."


@admin.register(Reading, site=site)
class ReadingAdmin(Counted):
    list_select_related = ("log",)


@admin.register(Symptom, site=site)
class SymptomAdmin(Counted):
    list_display = ("log", "day", "kind", "lines")
    list_select_related = ("log",)


@admin.register(Upload, site=site)
class UploadAdmin(ReadOnly):
    section = "Logs"
    list_display = ("name", "source", "size", "received", "touched_at")
    list_select_related = ("source",)
    exclude = ("chunks",)
    ordering = ("-touched_at",)


@admin.register(SetupUpload, site=site)
class SetupUploadAdmin(ReadOnly):
    section = "Catalog"
    label = "Uploaded set-up files"
    list_display = ("names", "platform", "state", "user", "created_at")
    list_select_related = ("platform", "user")
    exclude = ("summary",)  # It may quote a table's cells, and some hold credentials.


@admin.register(Override, site=site)
class OverrideAdmin(ReadOnly):
    section = "Logs"
    list_display = ("__str__", "platform", "first_day", "last_day", "created_by")
    list_select_related = ("platform", "created_by")
    list_filter = ("platform", "action")


@admin.register(Day, site=site)
class DayAdmin(Counted):
    list_display = ("date", "platform", "lines", "requests", "holds_usage")
    list_select_related = ("platform",)
    list_filter = ("platform",)
    ordering = ("-date",)


@admin.register(Part, site=site)
class PartAdmin(Counted):
    list_display = ("__str__", "log_format", "lines")
    list_select_related = ("log",)


@admin.register(PartDay, site=site)
class PartDayAdmin(Counted):
    list_display = ("__str__", "lines")
    list_select_related = ("part__log",)


@admin.register(Tally, site=site)
class TallyAdmin(Counted):
    label = "Tallies"
    list_display = ("log", "day", "reason", "lines")
    list_select_related = ("log",)


@admin.register(Finding, site=site)
class FindingAdmin(Counted):
    list_display = ("name", "kind", "month", "month__platform", "lines")
    list_select_related = ("month__platform",)
    list_filter = ("kind", "month__platform")
    search_fields = ("name",)
