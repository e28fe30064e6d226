"""The page on which a library says when its year begins."""

import calendar
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from reports.models import Institution
from reports.usage.access import PageRequest, Scope

MONTHS = list(enumerate(calendar.month_name))[1:]


class FiscalYearForm(forms.Form):
    first_month = forms.TypedChoiceField(
        label="Our year begins in",
        choices=MONTHS,
        coerce=int,
        help_text="A year has the number of the calendar year in which it ends: July 2024 to June 2025 is 2025.",
    )
    stored = forms.ChoiceField(
        label="The costs that you have already stored",
        choices=[
            ("move", "Are for fiscal years: what is stored as 2025 is for the year that ends in 2025."),
            ("keep", "Keep the months that they have. Only the years that we add later are fiscal years."),
        ],
        widget=forms.RadioSelect,
        required=False,
    )

    def __init__(self, data: Any, institution: Institution) -> None:
        super().__init__(data, initial={"first_month": institution.fiscal_first_month or 1})
        self.institution = institution
        if not institution.holdings.exists():
            del self.fields["stored"]

    def clean(self) -> None:
        month = self.cleaned_data.get("first_month")
        differing = month and self.institution.holdings.exclude(first_month=month).exists()
        if differing and not self.cleaned_data.get("stored"):
            self.add_error("stored", "Say which months your stored costs are for.")

    @transaction.atomic
    def save(self) -> None:
        month = self.cleaned_data["first_month"]
        Institution.objects.filter(pk=self.institution.pk).update(fiscal_first_month=month)
        if self.cleaned_data.get("stored") == "move":
            self.institution.holdings.update(first_month=month)


def fiscal_year_page(request: PageRequest, scope: Scope) -> HttpResponse:
    form = FiscalYearForm(request.POST if request.method == "POST" else None, scope.require_own())
    if not form.is_valid():
        return render(request, "library/fiscal_year.html", {"form": form})
    form.save()
    messages.success(request, f"Your year begins in {calendar.month_name[form.cleaned_data['first_month']]}.")
    return redirect(scope.url("costs"))
