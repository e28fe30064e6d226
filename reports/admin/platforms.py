"""Providers, platforms and their records in the COUNTER Registry."""

from collections.abc import Iterable
from typing import Any

import pycountry
from django import forms
from django.contrib import admin
from django.http import HttpRequest

from reports.admin.base import Editable, Loaded
from reports.admin.site import site
from reports.counter import vocabulary
from reports.counter.releases import RELEASES
from reports.models import ApiService, Notification, Platform, Provider
from reports.models.fields import ListField, choices


class NamesField(forms.MultipleChoiceField):
    """Check boxes for a ListField."""

    def __init__(self, names: Iterable[str], **options: Any) -> None:
        super().__init__(choices=choices(names), required=False, widget=forms.CheckboxSelectMultiple, **options)

    def prepare_value(self, value: Any) -> list[str]:
        return ListField().to_python(value)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)


def _countries() -> list[tuple[str, str]]:
    return [("", "None"), *((each.alpha_2, each.name) for each in sorted(pycountry.countries, key=lambda c: c.name))]


class PlatformForm(forms.ModelForm):
    host_types = NamesField(vocabulary.HOST_TYPES)
    r51_reports = NamesField(RELEASES["5.1"].reports, label="Release 5.1", help_text="None: those of its host types.")
    r5_reports = NamesField(RELEASES["5"].reports, label="Release 5", help_text="None: those of its host types.")
    country = forms.ChoiceField(choices=_countries, required=False)


class NotificationForm(forms.ModelForm):
    reports = NamesField(RELEASES["5.1"].reports, label="Reports concerned")

    def clean(self) -> None:
        super().clean()
        start, end = self.cleaned_data.get("start_date"), self.cleaned_data.get("end_date")
        if start and end and end < start:
            self.add_error("end_date", "It ends before it starts.")


@admin.register(Provider, site=site)
class ProviderAdmin(Editable):
    section = "Platforms"
    search_fields = ("name",)
    note = "The name is Created_By in reports. After a change, platform.toml must give the new name."


@admin.register(Platform, site=site)
class PlatformAdmin(Loaded):
    section = "Platforms"
    form = PlatformForm
    list_display = ("name", "key", "provider", "audit_status")
    list_select_related = ("provider",)
    list_filter = ("provider",)
    search_fields = ("name", "key")

    _registry = (
        "registry_id", "abbreviation", "description", "host_types", "address", "country", "website", "contact",
        "audit_status", "audit_date",
    )  # fmt: skip
    _offered = ("r51_reports", "r5_reports", "global_reports", "public_usage")
    _counting = (
        "ai_metrics", "timezone", "access_type", "unknown_items", "grace_days", "excluded_ips", "trusted_proxies",
        "tdm_ips", "tdm_users", "url_rules",
    )  # fmt: skip
    editable = ("name", *_registry, *_offered)
    fieldsets = (
        (None, {"fields": ("name", "key", "provider")}),
        ("COUNTER Registry", {"fields": _registry}),
        ("Reports offered", {"fields": _offered}),
        ("Counting", {"fields": _counting}),
    )

    def save_model(self, request: HttpRequest, obj: Platform, form: Any, change: bool) -> None:
        if "host_types" in form.changed_data:
            obj.months.all().keep_host_types()
        super().save_model(request, obj, form, change)


@admin.register(ApiService, site=site)
class ApiServiceAdmin(Editable):
    section = "Platforms"
    list_display = ("__str__", "url", "contact")
    list_select_related = ("platform",)
    list_filter = ("platform", "release")
    note = "Describes the COUNTER API on the platform's public page and in /status. It does not change who may harvest."


@admin.register(Notification, site=site)
class NotificationAdmin(Editable):
    section = "Platforms"
    form = NotificationForm
    list_display = ("subject", "platform", "type", "start_date", "end_date")
    list_select_related = ("platform",)
    list_filter = ("platform", "type")
    search_fields = ("subject", "message")
    note = "Shown on the platform's public page and in /status until its end date."
