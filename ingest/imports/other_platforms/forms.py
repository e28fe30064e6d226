from typing import Any

from django import forms
from django.db import transaction

from ingest.imports.harvesting.forms import ServiceForm, secret_field
from ingest.imports.storing.files import other_platform
from ingest.models.harvesting import Schedule
from reports.core import fetching
from reports.core.errors import UserError
from reports.core.web.forms import MonthField
from reports.models.imports import OtherPlatform

_SECRETS = ("api_key", "requestor_id")


class OtherPlatformForm(ServiceForm):
    name = forms.CharField(max_length=200, help_text="Reports show its usage under SYNDICATED: and this name.")
    first_month = MonthField(help_text="A report is expected for each month from this one on.")
    last_month = MonthField(required=False, help_text="Only if it no longer carries your content.")
    due_days = forms.IntegerField(
        label="Days until a month is late", min_value=0, max_value=365, help_text="COUNTER allows a platform 28."
    )
    customer_id = forms.CharField(
        required=False, max_length=200, help_text="Blank: The World. Some platforms give a publisher an id of its own."
    )
    api_key = secret_field("API key")
    requestor_id = secret_field("Requestor id")

    class Meta:
        model = Schedule
        fields = (
            "name", "first_month", "last_month", "due_days", "url", "release", "api_key", "requestor_id",
            "customer_id", "platform_value",
        )  # fmt: skip

    def __init__(self, data: Any, other: OtherPlatform, **defaults: Any) -> None:
        schedule = Schedule.objects.filter(other_platform=other.pk).first() if other.pk else None
        super().__init__(data, instance=schedule or Schedule(**defaults), initial={"name": other.name})
        self._other, self._stored_url = other, self.instance.url
        self._stored = {name: getattr(self.instance, name) for name in _SECRETS}
        self.fields["url"].required = False
        self.fields["url"].help_text = "Of its COUNTER API, without /r51. Leave it blank to upload its reports instead."
        for name in (name for name in _SECRETS if self._stored[name]):
            self.fields[name].help_text = "One is stored. Leave both secrets blank to keep them."

    def clean_name(self) -> str:
        try:
            named = other_platform(self._other.platform, self.cleaned_data["name"])
        except UserError as error:
            raise forms.ValidationError(str(error)) from error
        if named and named.pk and named.pk != self._other.pk:
            raise forms.ValidationError("Another platform has this name already.")
        return " ".join(self.cleaned_data["name"].split()).removeprefix("SYNDICATED:")

    def clean(self) -> dict[str, Any]:
        """Stored secrets go only to the host for which they were entered."""
        data = super().clean()
        if not (url := data.get("url")):
            return data | dict.fromkeys(_SECRETS, "")
        if any(data.get(name) for name in _SECRETS):
            return data
        if not (self._stored_url and fetching.host_and_port(self._stored_url) == fetching.host_and_port(url)):
            self.add_error("api_key", "Give the API key or requestor id that this service issued to you.")
        return data | self._stored

    @transaction.atomic
    def save(self, commit: bool = True) -> Schedule:
        self._other.name = self.cleaned_data["name"]
        self._other.save()
        self.instance.other_platform = self._other
        for name in _SECRETS:
            setattr(self.instance, name, self.cleaned_data[name])
        return super().save(commit)
