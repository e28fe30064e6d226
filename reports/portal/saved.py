"""A person's saved reports."""

import datetime as dt
from collections.abc import Collection
from itertools import takewhile
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from reports.core.periods import add_months, parse_month
from reports.models.portal import SavedReport
from reports.portal.builder import report_form
from reports.portal.choices import DATES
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


def _for_members(scope: Scope) -> QuerySet[SavedReport]:
    """What a consortium's manager saved while looking at one of its members."""
    if scope.institution is None:
        return SavedReport.objects.none()
    theirs = SavedReport.objects.filter(user=scope.user, platform=scope.platform, institution__in=scope.readable())
    theirs = theirs.filter(institution__in=scope.institution.members())
    return theirs.select_related("institution").order_by("institution__name", "name", "id")


def _choices(report: SavedReport) -> str:
    """Its release, filters and columns, since two reports may differ in nothing else."""
    pairs = QueryDict(report.query).lists()
    words = (name if values == ["on"] else f"{name}: {', '.join(values)}" for name, values in pairs)
    return " · ".join(words).replace("_", " ")


def saved(request: PageRequest, scope: Scope) -> HttpResponse:
    starts = list(scope.platform.months.published().values_list("start", flat=True))

    def row(report: SavedReport, place: Scope) -> dict[str, Any]:
        query = dated_queries(report, starts)[-1] if starts else report.query
        return {
            "report": report,
            "member": place.name if place is not scope else "",
            "choices": _choices(report),
            "open": f"{place.url('report', report.report.lower())}?{query}",
            "download": f"{place.url('report-download', report.report.lower())}?{query}&format={report.format}",
            "change": place.url("change-saved-report", report.pk),
            "delete": place.url("delete-saved-report", report.pk),
        }

    rows = [row(each, scope) for each in _own(scope)]
    rows += [row(each, Scope(scope.platform, each.institution)) for each in _for_members(scope)]
    context = {"rows": rows, "exports": own_exports(scope), "by_email": settings.EMAIL_ENABLED}
    return render(request, "portal/saved.html", context)


def save(request: PageRequest, scope: Scope, report: str) -> HttpResponse:
    shaped = report_form(scope, report, request.GET)
    if not shaped.is_valid():
        return redirect(f"{scope.url('report', report)}?{request.GET.urlencode()}")
    new = SavedReport(**scope.as_fields())
    new.name, new.report, new.query = shaped.definition.name, shaped.definition.id, shaped.query(dates=False)
    new.span = _nearest_span(*(parse_month(shaped.cleaned_data[name]) for name in DATES))
    return _edit(request, scope, new)


def _nearest_span(first: dt.date, last: dt.date) -> str:
    if first == last:
        return SavedReport.Span.MONTH
    return SavedReport.Span.YEAR if first == last.replace(month=1) else SavedReport.Span.TWELVE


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
    same = {name: getattr(report, name) for name in ("report", "query", *SaveForm.Meta.fields)}
    if report.pk or not _own(scope).filter(**same).exists():
        form.save()
    messages.success(request, f"“{report}” is saved.")
    return redirect(scope.url("saved-reports"))


@require_POST
def delete(request: PageRequest, scope: Scope, pk: int) -> HttpResponse:
    report = get_object_or_404(_own(scope), pk=pk)
    report.delete()
    messages.success(request, f"“{report}” is deleted.")
    return redirect(scope.url("saved-reports"))


def dated_queries(report: SavedReport, published: list[dt.date], new: Collection[dt.date] = ()) -> list[str]:
    """Its query with dates. The last one is for the months that its span names, up to the newest published one.

    Before it come those that the `new` months would otherwise skip: an earlier year in full, or the months that were
    published together with the newest.
    """
    oldest, newest = published[0], published[-1]
    if report.span == SavedReport.Span.TWELVE:
        spans = [(add_months(newest, -11), newest)]
    elif report.span == SavedReport.Span.YEAR:
        years = sorted({start.year for start in (*new, newest)})
        spans = [(dt.date(year, 1, 1), min(dt.date(year, 12, 1), newest)) for year in years]
    else:
        together = list(takewhile(new.__contains__, reversed(published)))[1:]
        spans = [*([(together[-1], together[0])] if together else []), (newest, newest)]
    return [f"{report.query}&begin_date={max(first, oldest):%Y-%m}&end_date={last:%Y-%m}" for first, last in spans]
