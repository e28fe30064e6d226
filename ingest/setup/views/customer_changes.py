"""An institution's dates, and its end by merging, ending or deleting."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ingest.setup.customers import ending, merging, periods
from ingest.setup.plan.history import ALWAYS, NEVER
from reports.core.errors import UserError
from reports.models import AddressRange, Institution, Membership, Month, Platform
from reports.usage.access import PageRequest


def _day_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options)


class DatesForm(forms.Form):
    start = _day_field("From", required=False)
    end = _day_field("Ends", required=False)


class EndForm(forms.Form):
    day = _day_field("First day without usage", help_text="An earlier day may restate published months.")
    revoke = forms.BooleanField(
        label="Revoke its credentials too",
        required=False,
        help_text="Otherwise it can still harvest its earlier usage.",
    )


class SuccessorField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.name} ({obj.customer_id})"


class MergeForm(forms.Form):
    def __init__(self, institution: Institution, data: Any) -> None:
        super().__init__(data)
        others = institution.provider.institutions.filter(merged_into=None, ended_on=None).exclude(pk=institution.pk)
        self.fields["successor"] = SuccessorField(others, label="Merge it into", empty_label="Choose…")


def _key(row: AddressRange | Membership) -> str:
    """A load writes rows anew, so a page that has become stale must not find another row by its id."""
    what = row.text if isinstance(row, AddressRange) else f"in {row.consortium_id}"
    return f"{what} {row.valid_from} {row.valid_until}"


def dates(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    institution = get_object_or_404(platform.provider.institutions, pk=pk)
    stored: list[AddressRange | Membership] = [
        *institution.ranges.all(),
        *institution.memberships.select_related("consortium").order_by("consortium__name", "valid_from"),
    ]
    rows = {_key(row): row for row in stored}
    if request.method == "POST":
        try:
            _set_dates(request, platform, rows.get(request.POST.get("row", "")))
        except UserError as error:
            messages.error(request, str(error))
        return redirect("institution-dates", platform.pk, pk)
    listed = []
    for number, (key, row) in enumerate(rows.items()):
        days = {"start": row.valid_from, "end": row.valid_until}
        initial = {name: day for name, day in days.items() if day not in (ALWAYS, NEVER)}
        name = row.text if isinstance(row, AddressRange) else f"Member of {row.consortium}"
        listed.append((key, name, DatesForm(initial=initial, auto_id=f"row-{number}-%s")))
    return render(request, "setup/institution_dates.html", {"institution": institution, "rows": listed})


def _set_dates(request: PageRequest, platform: Platform, row: AddressRange | Membership | None) -> None:
    form = DatesForm(request.POST)
    if not row:
        raise UserError("That row has been changed already. These are the dates that hold.")
    if not form.is_valid():
        raise UserError("Write each day as yyyy-mm-dd, or leave it empty.")
    days = (form.cleaned_data["start"] or ALWAYS, form.cleaned_data["end"] or NEVER)
    if "remove" not in request.POST and days == (row.valid_from, row.valid_until):
        messages.success(request, "Nothing was changed.")
        return
    warnings = periods.set_dates(platform, row, None if "remove" in request.POST else days)
    messages.success(request, "It is removed." if "remove" in request.POST else "The dates are saved.")
    for warning in warnings:
        messages.warning(request, warning)


def end_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    institution = get_object_or_404(platform.provider.institutions, pk=pk)
    action = request.POST.get("do", "")
    merge = MergeForm(institution, request.POST if action == "merge" else None)
    end = EndForm(request.POST if action == "end" else None, initial={"day": platform.today()})
    if action and not (merge.errors or end.errors):
        chosen = next((form.cleaned_data for form in (merge, end) if form.is_bound), {})
        try:
            return _carry_out(request, platform, institution, action, chosen)
        except UserError as error:
            messages.error(request, str(error))
            return redirect("institution-end", platform.pk, pk)
    context = {
        "institution": institution,
        "merge": merge,
        "end": end,
        "people": institution.roles.filter(user__is_active=True).select_related("user"),
        "has_closed_months": Month.objects.filter(platform__provider=platform.provider, state="closed").exists(),
        "why_it_stays": ending.why_it_stays(institution),
    }
    return render(request, "setup/institution_end.html", context)


def _carry_out(
    request: PageRequest, platform: Platform, institution: Institution, action: str, chosen: dict[str, Any]
) -> HttpResponse:
    page = redirect("institution", platform.pk, chosen.get("successor", institution).pk)
    match action:
        case "merge":
            merging.merge(platform, institution, chosen["successor"])
            done = f"is merged into {chosen['successor']}. Its people and credentials follow once the figures do"
        case "end":
            ending.end(platform, institution, chosen["day"], revoke=chosen["revoke"])
            done = f"gets no usage from {chosen['day']} on"
        case "reopen":
            ending.reopen(platform, institution)
            done = "is reopened, with the ranges and memberships that ended with it"
        case "delete":
            ending.delete(platform, institution)
            done, page = "is deleted", redirect("institutions", platform.pk)
        case _:
            raise Http404
    messages.success(request, f"{institution} {done}.")
    return page
