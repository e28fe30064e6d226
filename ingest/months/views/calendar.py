"""A year of months, and each month's own page."""

import datetime as dt

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from ingest.models import Log
from ingest.months import log_warnings
from ingest.months.coverage import coverage
from ingest.months.day_files import BeingRebuilt
from ingest.months.settling import counting_jobs
from ingest.months.unpublishing import LONGEST_REASON
from ingest.months.versions import world_totals
from reports.building import parse_request
from reports.core.errors import UserError
from reports.core.periods import add_months, days_of, last_day, parse_month
from reports.core.web.paging import search_text
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import METRICS, WORLD_ID
from reports.formats.responses import report_response
from reports.models import Month, Platform, Restatement
from reports.usage.access import PageRequest
from reports.usage.periods import Period


def month_start(text: str) -> dt.date:
    try:
        return parse_month(text)
    except UserError as error:
        raise Http404 from error


def year_page(request: PageRequest, platform: Platform) -> HttpResponse:
    now = platform.today().replace(day=1)
    starts = list(platform.months.values_list("start", flat=True))
    years = sorted({start.year for start in starts} | {now.year, add_months(now, -1).year}, reverse=True)
    newest = max((start.year for start in starts if start <= now), default=now.year)
    year = next((each for each in years if str(each) == request.GET.get("year")), newest)
    first = max(dt.date(year, 1, 1), min([*starts, add_months(now, -1)]))
    last = min(dt.date(year, 12, 1), max([*starts, now]))
    context = {"year": year, "years": years, "months": coverage(platform, first, last), "starts": starts[::-1]}
    published = platform.months.published().exclude(state=Month.State.CLOSED).order_by("-start")
    context |= {"published": published.values_list("start", flat=True), "longest_reason": LONGEST_REASON}
    return render(request, "months/calendar.html", context)


def month_page(request: PageRequest, platform: Platform, month: str) -> HttpResponse:
    start = month_start(month)
    [covered] = coverage(platform, start, start)
    requests = dict(platform.days.filter(date__range=(start, last_day(start))).values_list("date", "requests"))
    restatements = Restatement.objects.filter(month__platform=platform, month__start=start)
    context = {
        "covered": covered,
        "month": covered.month,
        "before": add_months(start, -1),
        "after": add_months(start, 1),
        "counting": counting_jobs(platform).first(),
        "requests": [(str(day.day), requests.get(day, 0)) for day in days_of(start)] if any(requests.values()) else [],
        "totals": _totals(covered.month, platform.months.filter(start=add_months(start, -1)).first()),
        "restatements": restatements.annotate(affected=Count("institutions")).order_by("-id"),
        "failed": platform.logs.filter(state=Log.State.FAILED).count(),
        "warned": log_warnings.of_months(platform, start, start)[: log_warnings.MOST_NAMED],
        "imports_note": Period.of(platform, start, start).imports_note() if covered.month.is_imported else "",
        "reports": RELEASES["5.1"].reports.values(),
        "longest_reason": LONGEST_REASON,
    }
    return render(request, "months/month.html", context)


def _totals(month: Month, before: Month | None) -> list[tuple[str, int, int | None]]:
    """The World's metrics, beside those of the month before."""
    try:
        now, earlier = world_totals(month), world_totals(before) if before and before.version else {}
    except BeingRebuilt:
        return []
    return [
        (name, now[name], earlier.get(name)) for name in METRICS if month.version and (now[name] or earlier.get(name))
    ]


def preview(request: PageRequest, platform: Platform, month: str) -> HttpResponseBase:
    """A report that includes an open month, and says so in its header."""
    start = f"{month_start(month):%Y-%m}"
    customer_id = search_text(request, "customer_id")
    institution = platform.provider.institutions.filter(customer_id=customer_id).first()
    try:
        if customer_id not in ("", WORLD_ID) and not institution:
            raise UserError(f"No institution has the customer id {customer_id}.")
        dates = {"begin_date": start, "end_date": start}
        report_id = request.GET.get("report", "TR")
        wanted = parse_request(platform, report_id, dates, institution=institution, provider=True, preview=True)
        return report_response(wanted, request.GET.get("format", "xlsx"))
    except UserError as error:
        messages.error(request, str(error))
        return redirect("month", platform.pk, start)
