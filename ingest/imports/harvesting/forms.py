from typing import Any

from django import forms

from ingest.imports.harvesting.queries import split_url
from ingest.models.harvesting import HarvestRun
from reports.core import fetching
from reports.core.errors import UserError
from reports.core.web.forms import MonthField


def secret_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})  # Or a browser fills in the user's own password.
    return forms.CharField(label=label, required=False, max_length=2000, widget=widget, help_text=help_text)


class ServiceForm(forms.ModelForm):
    """For a `Service` with a first and a last month."""

    url = forms.CharField(
        label="Base URL",
        widget=forms.URLInput({"placeholder": "https://sushi.example.org/counter", "spellcheck": "false"}),
        help_text="As a library enters it in a harvester, without /r51.",
    )
    platform_value = forms.CharField(
        required=False, max_length=200, help_text="Only if the service needs the parameter platform."
    )

    def clean_url(self) -> str:
        if not (url := self.cleaned_data["url"]):
            return ""
        try:
            url, self._platform_in_url = split_url(url)
            fetching.check_url(url)
        except UserError as error:
            raise forms.ValidationError(str(error)) from error
        return url

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["platform_value"] = data.get("platform_value") or getattr(self, "_platform_in_url", "")
        if data.get("first_month") and data.get("last_month") and data["last_month"] < data["first_month"]:
            self.add_error("last_month", "It lies before the first month.")
        return data


class HarvestForm(ServiceForm):
    first_month = MonthField()
    last_month = MonthField()
    customer_id = forms.CharField(required=False, max_length=200, help_text="Blank: every institution, and The World.")
    api_key = secret_field("API key", "Blank: each institution’s own.")
    requestor_id = secret_field("Requestor id", "Blank: each institution’s own.")

    class Meta:
        model = HarvestRun
        fields = (
            "url", "release", "first_month", "last_month", "platform_value", "customer_id", "api_key", "requestor_id",
            "again",
        )  # fmt: skip
        labels = {"again": "Fetch again what is imported already"}
        help_texts = {"again": "For a service that has corrected its figures. Changes are restatements."}
