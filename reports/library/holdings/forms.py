"""The upload that the page and the API share. It runs in the request: a job would show the file to the publisher."""

from typing import Any

from django import forms

from reports.core import storage
from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.library.holdings import money, records
from reports.library.holdings.parsing import LONGEST_PACKAGE, Defaults, Upload
from reports.models import Institution, Platform

MOST_BYTES = 50 << 20
_MOST_NAMED = 10


class UploadForm(forms.Form):
    file = forms.FileField(help_text="Excel, CSV, TSV or KBART.")
    year = forms.IntegerField(
        required=False, min_value=YEARS[0], max_value=YEARS[-1], help_text="For rows without a year, as in KBART."
    )
    package = forms.CharField(required=False, max_length=LONGEST_PACKAGE, help_text="For rows without a package.")
    cost = forms.CharField(label="Cost of that package", required=False, max_length=40)
    currency = forms.CharField(required=False, max_length=3, help_text="For costs that name none: EUR, GBP, USD …")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "file" in data and data["file"].size > MOST_BYTES:
            self.add_error("file", f"A file of holdings has at most {MOST_BYTES >> 20} MB.")
        if data.get("cost") and not (data.get("package") and data.get("year")):
            self.add_error("cost", "A package's cost needs its name and the year.")
        return data

    def clean_cost(self) -> Any:
        return self.cleaned_data["cost"] and _checked(money.amount, self.cleaned_data["cost"])

    def clean_currency(self) -> Any:
        return _checked(money.currency, self.cleaned_data["currency"])

    def save(self, platform: Platform, institution: Institution) -> Upload:
        data = self.cleaned_data
        cost, currency = data["cost"] or (None, "")
        defaults = Defaults(data["year"], data["package"], cost, currency or data["currency"])
        upload = Upload(platform, institution, defaults)
        with storage.scratch() as folder:
            with (folder / "holdings").open("wb") as copy:
                copy.writelines(data["file"].chunks())
            try:
                upload.read(folder / "holdings")
            except UserError as error:
                raise UserError(f"Nothing was changed. {data['file'].name}: {error}.") from error
        records.replace(platform, institution, list(upload.holdings.values()))
        return upload


def skipped_message(upload: Upload) -> str:
    named, more = upload.skipped[:_MOST_NAMED], len(upload.skipped) - _MOST_NAMED
    rest = f" and {more:,} more" if more > 0 else ""
    return f"{upload.platform} does not have these titles, so they were left out: {', '.join(named)}{rest}."


def _checked(read: Any, text: str) -> Any:
    try:
        return read(text)
    except UserError as error:
        raise forms.ValidationError(f"{error}.") from error
