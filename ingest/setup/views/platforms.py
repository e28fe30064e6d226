"""Making a platform, and its settings."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from ingest.setup.importers.platform_file import check_value, time_zones
from ingest.setup.records import Values
from ingest.setup.views.forms import as_sentence, effective_field, lines_field, run_load, say_saved
from reports.core.errors import UserError
from reports.counter.vocabulary import ACCESS_TYPES, HOST_TYPES
from reports.models import Platform, User
from reports.models.fields import choices
from reports.usage.access import PageRequest

_ADDRESS_LISTS = ("excluded_ips", "trusted_proxies", "tdm_ips", "tdm_users")


class PlatformForm(forms.Form):
    name = forms.CharField(
        label="Platform name", max_length=200, help_text="As librarians know it, and reports show it."
    )
    host_types = forms.MultipleChoiceField(
        label="What it hosts",
        choices=[(name, name.replace("_", " ")) for name in HOST_TYPES],
        widget=forms.CheckboxSelectMultiple,
        help_text="COUNTER’s host types decide which reports are offered first.",
    )
    timezone = forms.ChoiceField(
        label="Time zone",
        choices=lambda: choices(time_zones().values()),
        initial="UTC",
        help_text="Days and months begin and end in it.",
    )
    access_type = forms.ChoiceField(
        label="Default Access_Type",
        choices=choices(ACCESS_TYPES),
        help_text="For content whose catalog entry states none.",
    )
    unknown_items = forms.ChoiceField(
        label="When a log names content that the catalog lacks",
        choices=Platform.UnknownItems.choices,
        initial=Platform.UnknownItems.HOLD,
        widget=forms.RadioSelect,
    )

    def clean(self) -> Values:
        for name, value in self.stated().items():
            try:
                self.cleaned_data[name] = check_value(name, value)
            except UserError as error:
                self.add_error(name, as_sentence(error))
        return self.cleaned_data

    def stated(self) -> Values:
        return {name: value for name, value in self.cleaned_data.items() if name not in ("effective", "provider")}


class NewPlatformForm(PlatformForm):
    id = forms.CharField(
        label="Platform id",
        max_length=17,
        help_text="A short name, such as “acme”. It starts each Proprietary_ID in reports, and cannot be changed.",
    )
    field_order = ["provider", "name", "id"]

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        self.providers = list(user.managed_providers().values_list("name", flat=True))
        if user.is_staff:
            self.fields["provider"] = forms.CharField(
                max_length=200,
                help_text="The publisher that owns the platform and its customers. A new name makes a new one.",
                widget=forms.TextInput({"list": "providers", "autocomplete": "off"}),
            )
        else:
            self.fields["provider"] = forms.ChoiceField(choices=choices(self.providers))
        self.order_fields(self.field_order)

    def clean_id(self) -> str:
        if Platform.objects.filter(key__iexact=self.cleaned_data["id"]).exists():
            raise forms.ValidationError("This id is taken. Choose another.")
        return str(self.cleaned_data["id"])


class SettingsForm(PlatformForm):
    effective = effective_field("default access types")
    grace_days = forms.IntegerField(
        label="Days to wait for late logs", min_value=0, help_text="A month publishes itself this long after its end."
    )
    self_publishing = forms.BooleanField(
        label="Let sound months publish themselves",
        required=False,
        help_text="Without this, each month waits until you publish it.",
    )
    review_restatements = forms.BooleanField(
        label="Review every restatement",
        required=False,
        help_text="Late logs, and changes from commands, the API and watched folders, then wait for approval too.",
    )
    attribute_by_ip_too = forms.BooleanField(
        label="Give a signed-in reader's usage to the institution of their IP address too",
        required=False,
        help_text="COUNTER recommends this. Without it, only the institutions that the log names get it.",
    )
    ai_metrics = forms.BooleanField(label="Report the AI metrics", required=False)
    excluded_ips = lines_field("Excluded addresses", "Your staff and monitors, one range a line. They count nothing.")
    trusted_proxies = lines_field(
        "Trusted proxies", "Your load balancers and CDN. Only their X-Forwarded-For is believed."
    )
    tdm_ips = lines_field("Addresses registered for TDM", "Their use has the Access_Method TDM.")
    tdm_users = lines_field("Accounts registered for TDM", "User ids as the logs have them, one a line.")


def require_publisher(user: User) -> None:
    if not (user.is_staff or user.managed_providers().exists()):
        raise Http404


def start(request: PageRequest) -> HttpResponse:
    require_publisher(request.user)
    form = NewPlatformForm(request.user, request.POST or None)
    if form.is_valid():
        stated = form.stated() | {"provider": form.cleaned_data["provider"]}
        only = None if request.user.is_staff else request.user.managed_providers().get(name=stated["provider"])
        if run_load(form, settings=stated, provider=only):
            messages.success(request, f"{stated['name']} is made.")
            return redirect("setup-guide", Platform.objects.get(key=stated["id"]).pk)
    return render(request, "setup/start.html", {"form": form})


def settings(request: PageRequest, platform: Platform) -> HttpResponse:
    initial = {name: getattr(platform, name) for name in SettingsForm.base_fields if name != "effective"}
    initial |= {name: "\n".join(initial[name]) for name in _ADDRESS_LISTS}
    form = SettingsForm(request.POST or None, initial=initial)
    if form.is_valid():
        summary = run_load(form, settings=form.stated() | {"id": platform.key}, provider=platform.provider)
        if summary:
            saved = "The settings are saved. Months that they affect are counted again."
            say_saved(request, summary, saved)
            return redirect("setup-platform", platform.pk)
    return render(request, "setup/settings.html", {"form": form})
