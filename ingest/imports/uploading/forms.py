from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import CharFilter, ChoiceFilter, FilterSet

from ingest.imports.uploading import uploads
from ingest.models.report_uploads import ReportUpload
from reports.core.errors import UserError
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID
from reports.models.imports import ImportedReport


class ChoicesForm(forms.ModelForm):
    customer_id = forms.CharField(
        label="Customer id",
        required=False,
        max_length=200,
        widget=forms.TextInput({"form": "upload"}),
        help_text=f"Only if all the files are one customer’s, and their headers do not tell. The World is {WORLD_ID}.",
    )
    syndicated = forms.CharField(
        label="Other platform",
        required=False,
        max_length=200,
        widget=forms.TextInput({"form": "upload", "list": "other-platforms", "autocomplete": "off"}),
        help_text="Its name, if the reports are of another platform that carries your content.",
    )

    class Meta:
        model = ReportUpload
        fields = ["customer_id", "syndicated"]

    def clean(self) -> None:
        try:
            uploads.check_choices(ReportUpload(platform=self.instance.platform, **self.cleaned_data))
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


class WithdrawForm(forms.Form):
    reason = forms.CharField(
        required=False, max_length=500, help_text="The libraries whose figures change are told this."
    )


class ImportFilter(FilterSet):
    q = CharFilter(method="search", label="File or customer")
    report_id = ChoiceFilter(choices=[(id, id) for id in RELEASES["5.1"].reports], label="Report", empty_label="Any")
    release = ChoiceFilter(choices=[(number, number) for number in RELEASES], label="Release", empty_label="Any")

    def search(self, reports: QuerySet[ImportedReport], name: str, text: Any) -> QuerySet[ImportedReport]:
        return reports.filter(Q(name__icontains=text) | Q(customer__icontains=text))
