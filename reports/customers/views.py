"""The page of accounts. With `format` in the URL, it is its own download."""

from django.http import HttpResponseBase
from django.shortcuts import render

from reports.core.web.paging import page_of
from reports.customers.accounts import NO_OWNER, RENEWALS, Accounts
from reports.models import Platform
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import Period


def accounts(request: PageRequest, platform: Platform) -> HttpResponseBase:
    result = Accounts(Scope(platform, None), request.GET, on_page=True)
    if "format" in request.GET:
        return result.download()
    context = {
        "accounts": result,
        "asked": result.asked,
        "period": result.period,
        "page": page_of(request, result.rows()),
        "renewals": RENEWALS.items(),
        "has_dates": any(each.renewal_date for each in result.institutions),
        "owners": result.owners(),
        "month_count": len(result.period.months),
        "no_owner": NO_OWNER,
        "summary_query": _same_year(result.period),
    }
    return render(request, "customers/accounts.html", context)


def _same_year(period: Period) -> str:
    """A summary has twelve months. It opens on the table's, or else on the calendar year in which they end."""
    first_month = period.first.month if len(period.starts) == 12 else 1
    return f"year={period.last.year}&first_month={first_month}"
