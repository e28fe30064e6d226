"""A person's saved reports."""

import datetime as dt

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.core.periods import add_months
from reports.models.portal import SavedReport
from reports.portal.builder import report_form
from reports.portal.exports import own_exports
from reports.usage.access import PageRequest, Scope

MOST_SAVED = 50


class SaveForm(forms.ModelForm):
    class Meta:
        model = SavedReport
        fields = ["name", "span", "format", "by_email"]
        widgets = {"span": forms.RadioSelect}


def _own(scope: Scope) -> QuerySet[SavedReport]:
    return SavedReport.objects.filter(**scope.as_fields())


def saved(request: PageRequest, scope: Scope) -> HttpResponse:
    starts = list(scope.platform.months.published().values_list("start", flat=True))
    context = {
        "reports": [
            (each, dated_query(each, starts[-1], starts[-1], starts[0]) if starts else each.query)
            for each in _own(scope)
        ],
        "exports": own_exports(scope),
        "by_email": settings.EMAIL_ENABLED,
    }
    return render(request, "portal/saved.html", context)


def save(request: PageRequest, scope: Scope, report: str) -> HttpResponse:
    shaped = report_form(scope, report, request.GET)
    if not shaped.is_valid():
        return redirect(f"{scope.url('report', report)}?{request.GET.urlencode()}")
    new = SavedReport(**scope.as_fields())
    new.name, new.report, new.query = shaped.definition.name, shaped.definition.id, shaped.query(dates=False)
    return _edit(request, scope, new)


def change(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    return _edit(request, scope, get_object_or_404(_own(scope), pk=pk))


def _edit(request: PageRequest, scope: Scope, report: SavedReport) -> HttpResponse:
    form = SaveForm(request.POST or None, instance=report)
    if not settings.EMAIL_ENABLED:
        del form.fields["by_email"]
        report.by_email = report.by_email and bool(report.pk)
    if form.is_valid() and not report.pk and _own(scope).count() >= MOST_SAVED:
        form.add_error(None, f"You have {MOST_SAVED} saved reports here. Delete one first.")
    if not form.is_valid():
        return render(request, "portal/save.html", {"form": form, "report": report})
    form.save()
    messages.success(request, f"“{report}” is saved.")
    return redirect(scope.url("saved-reports"))


@require_POST
def delete(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    report = get_object_or_404(_own(scope), pk=pk)
    report.delete()
    messages.success(request, f"“{report}” is deleted.")
    return redirect(scope.url("saved-reports"))


def dated_query(report: SavedReport, first: dt.date, last: dt.date, oldest: dt.date) -> str:
    """Its query with dates, when the months `first` to `last` are new and the platform's begin with `oldest`."""
    begins = {"month": first, "year": last.replace(month=1), "twelve": add_months(last, -11)}
    return f"{report.query}&begin_date={max(begins[report.span], oldest):%Y-%m}&end_date={last:%Y-%m}"
