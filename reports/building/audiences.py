"""Whose stored usage a report reads."""

import datetime as dt
from collections import defaultdict

from django.db.models import Q

from reports.building.request import ReportRequest
from reports.core.periods import last_day
from reports.counter import columns as col
from reports.models import Institution, Membership, Month, Usage
from reports.models.usage import UsageQuerySet

LEVELS = {"PR": "summary", "DR": "summary", "TR": "title", "IR": "item"}


def usage_of(request: ReportRequest, months: list[Month]) -> UsageQuerySet:
    options = {"level": LEVELS[request.definition.master], "release": request.release.number}
    if not request.shows(*col.INSTITUTION):
        return Usage.objects.of(months, request.institution, **options)
    tree = _Tree(request)
    periods = defaultdict(list)
    for month in months:
        periods[tree.institutions(month.start)].append(month)
    # What no institution has is listed as The World's, so that it is not lost.
    rows = Usage.objects.of([] if request.institution else months, None, **options).filter(attributed=False)
    for ids, period in periods.items():
        rows |= Usage.objects.of_each(period, Institution.objects.filter(pk__in=ids), **options)
    return rows


class _Tree:
    """The provider's consortia and their members."""

    def __init__(self, request: ReportRequest) -> None:
        institutions = Institution.objects.filter(provider=request.platform.provider_id)
        self._top = request.institution.pk if request.institution else None
        self._all = set(institutions.values_list("pk", flat=True))
        self._with_readers = set(
            institutions.filter(Q(ranges__isnull=False) | ~Q(identifiers="")).values_list("pk", flat=True).distinct()
        )
        links = Membership.objects.filter(consortium__in=institutions)
        self._links = list(links.values_list("consortium", "member", "valid_from", "valid_until"))

    def institutions(self, month: dt.date) -> frozenset[int]:
        """Those that a breakdown lists. A consortium with no readers of its own would only repeat its members."""
        end = last_day(month)
        pairs = [(top, member) for top, member, since, until in self._links if since <= end and until > month]
        repeats = {top for top, _ in pairs} - self._with_readers
        if self._top is None:
            return frozenset(self._all - repeats)
        found = {self._top}
        while more := {member for top, member in pairs if top in found} - found:
            found |= more
        return frozenset(found - repeats - {self._top} or {self._top})
