import datetime as dt

from ingest.models.harvesting import Switch
from reports.core.periods import add_months, months_between
from reports.models import Platform


def required_months(platform: Platform) -> list[dt.date]:
    """Section 13.1 requires the current year and the 24 months before it. These are the old service's share of them."""
    today = platform.today()
    first_own = Switch.objects.filter(platform=platform).values_list("month", flat=True).first() or today
    return months_between(dt.date(today.year - 2, 1, 1), add_months(min(first_own, today), -1))
