"""Usage broken down by institution."""

import datetime as dt
from collections import defaultdict

from django.db.models import Min

from reports.core.periods import last_day
from reports.models import Institution, Membership, Month, Platform
from reports.usage.rows import Rows


def by_institution(platform: Platform, months: list[Month], top: Institution | None, release: str) -> Rows:
    """The rows of a consortium's members in each month, or with None those of every institution."""
    tree = _Tree(platform, top)
    periods = defaultdict(list)
    for month in months:
        periods[tree.institutions(month.start)].append(month)
    # What no institution has is listed as The World's, so that it is not lost.
    rows = Rows.of([] if top else months, None, release).filter(attributed=False)
    for ids, period in periods.items():
        rows |= Rows.of_each(period, Institution.objects.filter(pk__in=ids), release)
    return rows


class _Tree:
    """The provider's consortia and their members."""

    def __init__(self, platform: Platform, top: Institution | None) -> None:
        institutions = Institution.objects.filter(provider=platform.provider_id)
        self._top = top.pk if top else None
        self._all = set(institutions.values_list("pk", flat=True))
        self._named = set(institutions.exclude(identifiers="").values_list("pk", flat=True))
        self._first_ranges = dict(institutions.order_by().values_list("pk").annotate(Min("ranges__valid_from")))
        links = Membership.objects.filter(consortium__in=institutions)
        self._links = list(links.values_list("consortium", "member", "valid_from", "valid_until"))

    def institutions(self, month: dt.date) -> frozenset[int]:
        """Those that a breakdown lists. A consortium with no readers of its own would only repeat its members."""
        end = last_day(month)
        pairs = [(top, member) for top, member, since, until in self._links if since <= end and until > month]
        repeats = {top for top, _ in pairs if (self._first_ranges[top] or dt.date.max) > end} - self._named
        if self._top is None:
            return frozenset(self._all - repeats)
        found = {self._top}
        while more := {member for top, member in pairs if top in found} - found:
            found |= more
        return frozenset(found - repeats - {self._top} or {self._top})
