"""Publishes, takes back or recounts the months that a form names in `first` and `last`."""

import datetime as dt
from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from ingest import months
from ingest.months import log_warnings
from ingest.months.unpublishing import LONGEST_REASON, editions_concerned, one_line
from reports.core import change_log
from reports.core.errors import UserError
from reports.core.periods import months_between, parse_month, spans_of_months
from reports.models import Platform
from reports.usage.access import PageRequest


@require_POST
def publish(request: PageRequest, platform: Platform) -> HttpResponse:
    reason = one_line(request.POST.get("partial", ""))

    def work(first: dt.date, last: dt.date) -> str:
        if "partial" in request.POST and not 0 < len(reason) <= LONGEST_REASON:
            raise UserError(f"Say what was lost, in at most {LONGEST_REASON} characters. Librarians see the reason.")
        known = set(platform.months.values_list("start", flat=True))
        # A slip in the year must not open months that never had a line.
        if first != last and (empty := [start for start in months_between(first, last) if start not in known]):
            raise UserError(f"{empty[0]:%B %Y} has no lines. If that is right, publish it from its own page.")
        warnings = log_warnings.sentences(log_warnings.of_months(platform, first, last)[: log_warnings.MOST_NAMED])
        imported = set(platform.months.imported().values_list("start", flat=True))
        published = months.publish(platform, first, last, partial=reason)
        if replaced := [month.start for month in published if month.start in imported and not month.is_imported]:
            messages.warning(request, f"Counted figures replace the imported ones for {spans_of_months(replaced)}.")
        if skipped := months.kept_imports(published):
            messages.warning(request, skipped)
            if all(month.is_imported for month in published):
                return "Available from imports"
        for warning in warnings:
            messages.warning(request, f"Accepted a warning. {warning}")
        return "Published as partial" if reason else "Published"

    return _apply(request, platform, work)


@require_POST
def unpublish(request: PageRequest, platform: Platform) -> HttpResponse:
    def work(first: dt.date, last: dt.date) -> str:
        taken = months.unpublish(platform, first, last, request.POST.get("reason", ""))
        if editions := editions_concerned(platform, taken):
            messages.warning(request, editions)
        return "Taken back"

    return _apply(request, platform, work)


@require_POST
def declare_complete(request: PageRequest, platform: Platform) -> HttpResponse:
    def work(first: dt.date, last: dt.date) -> str:
        if not months.declare_complete(platform, first, last):
            raise UserError("It is not marked as partial.")
        return "No longer partial"

    return _apply(request, platform, work)


@require_POST
def recount(request: PageRequest, platform: Platform) -> HttpResponse:
    def work(first: dt.date, last: dt.date) -> str:
        months.recount(platform, first, last)
        return "Started a recount"

    return _apply(request, platform, work)


def _apply(request: PageRequest, platform: Platform, work: Callable[[dt.date, dt.date], str]) -> HttpResponse:
    page = redirect("calendar", platform.pk)
    try:
        first = parse_month(request.POST.get("first", ""))
        last = parse_month(request.POST["last"]) if request.POST.get("last") else first
        if last < first:
            raise UserError("The last month is before the first.")
        if first == last:
            page = redirect("month", platform.pk, f"{first:%Y-%m}")
        done = f"{work(first, last)}: {first:%B %Y}{'' if first == last else f' to {last:%B %Y}'}"
    except UserError as error:
        messages.error(request, str(error))
    else:
        change_log.record(platform, done)
        messages.success(request, f"{done}.")
    return page
