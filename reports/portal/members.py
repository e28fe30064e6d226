"""A consortium's members, and all of their reports in one file."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from reports import formats
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.counter.releases import RELEASES
from reports.formats.sheets import Sheet
from reports.models import Institution
from reports.portal import exports
from reports.portal.choices import DATES, FORMATS, MonthsForm
from reports.portal.pages import csv_counts, unpublished, with_period
from reports.usage import measures as m
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period
from reports.usage.rows import Rows

MEASURES = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.SEARCHES, m.DENIALS)


def members_of(scope: Scope) -> QuerySet[Institution]:
    """Empty, unless the user manages this consortium, one above it, or the platform."""
    if not (scope.user and scope.institution and scope.institution.member_links.exists()):
        return Institution.objects.none()
    return scope.institution.members() & scope.user.readable_institutions()


def has_members(scope: Scope) -> bool:
    return members_of(scope).exists()


@with_period("Members")
def members(request: PageRequest, scope: Scope, period: Period) -> HttpResponse:
    institutions = list(members_of(scope))
    if not institutions:
        raise Http404
    rows = Rows.of_each(period.months, institutions).by_people()
    sums = {pk: counts for pk, *counts in rows.grouped("audience", MEASURES)}
    table = [(each, period.where_recorded(MEASURES, sums.get(each.pk, [0] * len(MEASURES)))) for each in institutions]
    if "download" in request.GET:
        head = ["Institution_Name", "Customer_ID", *(measure.counter_name for measure in MEASURES)]
        body = [[each.name, each.customer_id, *csv_counts(counts)] for each, counts in table]
        return Sheet(f"Members {scope.name} {period}", {}, head, body).response("csv")
    context = {"period": period, "measures": MEASURES, "page": page_of(request, table)}
    return render(request, "portal/members.html", context)


class ZipForm(MonthsForm):
    reports = forms.MultipleChoiceField(
        choices=[(each.id, f"{each.id} · {each.name}") for each in RELEASES["5.1"].reports.values()],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one report."},
    )
    format = forms.ChoiceField(choices=FORMATS.items())
    ai = forms.BooleanField(
        label="Include Agent/AI usage",
        required=False,
        help_text="Adds the AI metrics to PR, DR, TR and IR, in Release 5.1. Standard Views never have them.",
    )


def members_zip(request: PageRequest, scope: Scope) -> HttpResponse:
    if not has_members(scope):
        raise Http404
    data: Any = request.POST
    if request.method != "POST":
        usual = RELEASES["5.1"].for_hosts(scope.platform.host_types)
        data = QueryDict(urlencode({"format": "xlsx", "reports": [each.id for each in usual]}, doseq=True))
    form = ZipForm(scope, data)
    if not form.available:
        return unpublished(request, "All members’ reports")
    if request.method == "POST" and form.is_valid():
        try:
            return redirect(scope.url("export", _start(scope, form.cleaned_data)))
        except UserError as error:
            form.add_error(None, str(error))
    return render(request, "portal/members_zip.html", {"form": form})


def _start(scope: Scope, chosen: dict[str, Any]) -> int:
    dates = [chosen[name] for name in DATES]
    name = formats.safe_name(scope.platform.key, scope.customer_id, "members", *dates, extension="zip")
    query = urlencode({name: chosen[name] for name in ("release", *DATES, "ai") if chosen[name]})
    return exports.start(scope, name, reports=chosen["reports"], query=query, format=chosen["format"], members=True).pk
