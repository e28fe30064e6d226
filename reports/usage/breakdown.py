"""Usage broken down by institution."""

import datetime as dt
from collections import defaultdict

from django.db.models import Min

from reports.core.periods import last_day
from reports.models import Institution, Membership, Month, Platform
from reports.models.institutions import FrozenConsortia
from reports.usage.rows import Rows


def by_institution(platform: Platform, months: list[Month], top: Institution | None, release: str) -> Rows:
    """The rows of a consortium's members in each month, or with None those of every institution."""
    tree = Tree(platform, top)
    periods = defaultdict(list)
    for month in months:
        periods[tree.institutions(month.start)].append(month)
    # What no institution has is listed as The World's, so that it is not lost.
    rows = Rows.counted([] if top else months, None, release).filter(attributed=False)
    for ids, period in periods.items():
        rows |= Rows.counted_of_each(period, Institution.objects.filter(pk__in=ids), release)
    return rows


def consortium_links(provider: int) -> list[tuple[int, int, str, str, str]]:
    """Each membership's consortium, member and two dates, and the day from which the consortium has its own readers."""
    links = Membership.objects.filter(consortium__provider=provider)
    consortia = Institution.objects.filter(pk__in=links.values("consortium")).order_by()
    has_readers_from = {
        pk: dt.date.min if identifiers else first_range or dt.date.max
        for pk, identifiers, first_range in consortia.values_list("pk", "identifiers").annotate(
            Min("ranges__valid_from")
        )
    }
    return [
        (top, member, str(since), str(until), str(has_readers_from.get(top, dt.date.max)))
        for top, member, since, until in links.values_list("consortium", "member", "valid_from", "valid_until")
    ]


class Tree:
    """The provider's consortia and their members."""

    def __init__(self, platform: Platform, top: Institution | None) -> None:
        institutions = Institution.objects.filter(provider=platform.provider_id)
        self._top = top.pk if top else None
        self._all = set(institutions.values_list("pk", flat=True))
        frozen = FrozenConsortia.objects.filter(platform=platform).first()
        self._links = frozen.links if frozen else consortium_links(platform.provider_id)

    def institutions(self, month: dt.date) -> frozenset[int]:
        """Those that a breakdown lists. A consortium with no readers of its own would only repeat its members."""
        start, end = str(month), str(last_day(month))
        links = [(top, member, own) for top, member, since, until, own in self._links if since <= end and until > start]
        pairs = [(top, member) for top, member, _ in links]
        repeats = {top for top, _, has_readers_from in links if has_readers_from > end}
        if self._top is None:
            return frozenset(self._all - repeats)
        found = {self._top}
        while more := {member for top, member in pairs if top in found} - found:
            found |= more
        return frozenset(found - repeats - {self._top} or {self._top})
