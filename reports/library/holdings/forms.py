"""The upload that the page and the API share. It runs in the request: a job would show the file to the publisher."""

from typing import Any

from django import forms

from reports.core import storage
from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.library.holdings import money
from reports.library.holdings.changes import listed
from reports.library.holdings.parsing import LONGEST_PACKAGE, Defaults, Upload
from reports.models import Institution, Platform

MOST_BYTES = 50 << 20


class UploadForm(forms.Form):
    file = forms.FileField(help_text="Excel, CSV, TSV or KBART.")
    year = forms.IntegerField(
        required=False,
        min_value=YEARS[0],
        max_value=YEARS[-1],
        help_text="For rows without a year, as in KBART. For a fiscal year, the one in which it ends.",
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
        sign = data["cost"][1] if data.get("cost") else ""
        if sign in money.SHARED_SIGNS and "currency" in data and data["currency"] not in money.SHARED_SIGNS[sign]:
            self.add_error("currency", f"{money.which_currency(sign)}.")
        return data

    def clean_cost(self) -> Any:
        return self.cleaned_data["cost"] and _checked(money.amount, self.cleaned_data["cost"])

    def clean_currency(self) -> Any:
        code = _checked(money.currency, self.cleaned_data["currency"])
        if code in money.SHARED_SIGNS:
            raise forms.ValidationError(f"{money.which_currency(code)}.")
        return code

    def read(self, platform: Platform, institution: Institution) -> Upload:
        data = self.cleaned_data
        cost, named = data["cost"] or (None, "")
        currency = data["currency"] if named in ("", *money.SHARED_SIGNS) else named
        upload = Upload(platform, institution, Defaults(data["year"], data["package"], cost, currency))
        with storage.scratch() as folder:
            with (folder / "holdings").open("wb") as copy:
                copy.writelines(data["file"].chunks())
            try:
                upload.read(folder / "holdings")
            except UserError as error:
                raise UserError(f"Nothing was changed. {data['file'].name}: {error}.") from error
        return upload


def upload_warnings(upload: Upload) -> list[str]:
    """What the user should see before the upload is stored."""
    unread = {"columns": upload.unread_columns, "sheets": upload.unread_sheets}
    found = [f"These {what} are not read: {', '.join(names[:50])}." for what, names in unread.items() if names]
    return found + list(dict.fromkeys(upload.doubts))


def skipped_messages(upload: Upload) -> list[str]:
    if not upload.skipped:
        return []
    return [f"{upload.platform} does not have these titles, so they are left out: {listed(upload.skipped)}."]


def _checked(read: Any, text: str) -> Any:
    try:
        return read(text)
    except UserError as error:
        raise forms.ValidationError(f"{error}.") from error
