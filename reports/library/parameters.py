"""A library's measures as an address asks for them, on a page or in the API."""

from django.http import Http404

from reports.core.periods import YEARS, add_months
from reports.formats.sheets import Sheet
from reports.library.costs import CostPerUse
from reports.library.holdings import records
from reports.library.renewal import LITTLE_USE, PARTS, Renewal
from reports.library.surveys import RELEASES, Survey
from reports.models import Institution, Platform
from reports.usage import parameters
from reports.usage.parameters import Parameters
from reports.usage.spans import newest_month

_JULY = 7


def costs(platform: Platform, institution: Institution, query: Parameters) -> CostPerUse:
    return CostPerUse(platform, institution, parameters.year(query, platform))


def renewal(platform: Platform, institution: Institution, query: Parameters, own: bool) -> Renewal:
    year = parameters.year(query, platform)
    held = records.of_year(platform, institution, year) if own else []
    return Renewal(platform, institution, year, held, parameters.whole(query, "most", LITTLE_USE, range(1_000_001)))


def renewal_sheet(result: Renewal, query: Parameters, own: bool) -> Sheet:
    table = parameters.choice(query, "table", PARTS)
    if table == "unused" and not own:
        raise Http404("Only the institution's own users see its holdings.")
    return result.sheet(table)


def survey(platform: Platform, institution: Institution, query: Parameters) -> Survey:
    """By default the newest fiscal year whose last month is published."""
    first_month = parameters.whole(query, "first_month", _JULY, range(1, 13))
    last_month = (first_month - 2) % 12 + 1
    year = parameters.whole(query, "year", add_months(newest_month(platform), 1 - last_month).year, YEARS)
    open_access = parameters.flag(query, "open_access", default=True)
    return Survey(platform, institution, year, first_month, open_access, parameters.choice(query, "release", RELEASES))
