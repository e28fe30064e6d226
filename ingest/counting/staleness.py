"""Notes which days need counting again. Call these inside the transaction that makes the change.

`reason` becomes the restatement's if published figures change, so librarians see it: name no reader or other customer.
"""

import datetime as dt
import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import TruncMonth

from ingest.counting import day_index, geoip
from ingest.counting.locations import Locations
from ingest.models import Day
from reports.core import jobs, storage
from reports.core.ip_ranges import Span
from reports.models import Month, Platform, Provider


def lock(platform: Platform) -> None:
    """Until the transaction ends. Without it, a change could miss a day that another transaction is just adding."""
    Platform.objects.select_for_update(no_key=True).only("pk").get(pk=platform.pk)


def mark_days(platform: Platform, days: Iterable[dt.date], reason: str) -> None:
    """These days, whether or not they had lines before. Those of closed months are left alone."""
    with transaction.atomic():
        lock(platform)
        for start, group in itertools.groupby(sorted(set(days)), lambda day: day.replace(day=1)):
            month, _ = Month.objects.select_for_update().get_or_create(platform=platform, start=start)
            if month.state == Month.State.CLOSED:
                continue
            dates = list(group)
            Day.objects.bulk_create([Day(platform=platform, date=date) for date in dates], ignore_conflicts=True)
            platform.days.filter(date__in=dates).update(revision=F("revision") + 1)
            if reason not in month.pending_reasons:
                month.pending_reasons.append(reason)
                month.save(update_fields=["pending_reasons"])
        jobs.enqueue("settle", platform)


def mark_period(platform: Platform, reason: str, first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> None:
    """Every day with lines from `first` to `last`: after a change to rules, lists or settings."""
    mark_days(platform, platform.days.filter(date__range=(first, last)).values_list("date", flat=True), reason)


@transaction.atomic
def mark_content(
    platform: Platform,
    reason: str,
    *,
    titles: Collection[int] = (),
    items: Collection[int] = (),
    databases: Collection[int] = (),
    but: Collection[dt.date] = (),
) -> None:
    """After these titles and items were added or changed, or these databases added: the days that name them."""
    if not (titles or items or databases):
        return
    lock(platform)
    dates, indexed = day_index.split(_changeable_days(platform).exclude(date__in=but))
    if indexed.exists():
        dates += day_index.matching(indexed, "content", day_index.names_content(platform, titles, items, databases))
    if dates:
        mark_days(platform, dates, reason)


@dataclass
class CustomerChange:
    """What is attributed otherwise from some day on."""

    names: set[str] = field(default_factory=set)  # Customer ids and identifiers that were given or taken away.
    ip_ranges: set[Span] = field(default_factory=set)  # Likewise.
    institutions: set[int] = field(default_factory=set)  # Those whose usage goes to other consortia or countries.


@transaction.atomic
def mark_customers(provider: Provider, reason: str, changes: Mapping[dt.date, CustomerChange]) -> None:
    """On each of the provider's platforms, the days that a change concerns. `changes` are by their first day."""
    for platform in provider.platforms.order_by("pk"):
        lock(platform)
        dates = []
        for first, change in changes.items():
            unknown, indexed = day_index.split(_changeable_days(platform).filter(date__gte=first))
            dates += unknown
            if (change.names or change.institutions) and indexed.exists():
                test = day_index.names_customers(change.names, change.institutions)
                dates += day_index.matching(indexed, "customers", test)
            if change.ip_ranges:
                dates += day_index.matching(indexed, "ip_addresses", day_index.has_ip_address(change.ip_ranges))
        if dates:
            mark_days(platform, dates, reason)


@transaction.atomic
def mark_locations(platform: Platform, reason: str, since: dt.date, before: list[geoip.Period], new: Locations) -> None:
    """After a GeoIP file took over from those `before`: the days with an IP address that it places elsewhere."""
    lock(platform)
    dates, indexed = day_index.split(_changeable_days(platform).filter(date__gte=since))
    without_file = indexed.filter(date__lt=before[0].start if before else dt.date.max)
    dates += day_index.matching(without_file, "ip_addresses", day_index.has_address_that_moves(Locations(), new))
    for period in before:
        if (days := indexed.filter(date__gte=period.start, date__lt=period.end)).exists():
            try:
                test = day_index.has_address_that_moves(geoip.read(period), new)
            except storage.DamagedFile:
                test = bool
            dates += day_index.matching(days, "ip_addresses", test)
    if dates:
        mark_days(platform, dates, reason)


def _changeable_days(platform: Platform) -> QuerySet[Day]:
    closed = platform.months.filter(state=Month.State.CLOSED).values("start")
    return platform.days.alias(month=TruncMonth("date")).exclude(month__in=closed)
