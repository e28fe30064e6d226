"""Notes which days need counting again. Call these inside the transaction that makes the change.

`reason` becomes the restatement's if published figures change, so librarians see it: name no reader or other customer.
"""

import datetime as dt
import itertools
from collections.abc import Collection, Iterable
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from ingest.models import Day
from reports.core import jobs
from reports.core.periods import last_day
from reports.models import Item, Month, Platform, Usage

_MOST_IDS = 10_000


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
    """Every day with lines from `first` to `last`: after a change to rules, lists, databases or institutions."""
    mark_days(platform, platform.days.filter(date__range=(first, last)).values_list("date", flat=True), reason)


@transaction.atomic
def mark_content(platform: Platform, reason: str, *, titles: Collection[int] = (), items: Collection[int] = ()) -> None:
    """After titles or items were added or changed: the months that used them, and the days with held usage.

    `titles` includes the old and new titles of each such item, since a segment changes what its whole book counts.
    """
    lock(platform)
    if platform.days.exists():
        namesakes = _namesakes(platform)
        titles, items = {*titles, *namesakes["title"]}, {*items, *namesakes["item"]}
    if len(titles) + len(items) > _MOST_IDS:
        mark_period(platform, reason)
        return
    used = Q(title__in=titles) | Q(item__in=items) | Q(component__in=items)
    days = Q(holds_usage=True) | Q(counted__lt=F("revision"))
    for month in platform.months.exclude(state=Month.State.CLOSED).select_related("version"):
        rows = Usage.objects.filter(used, version=month.version, level="item", audience=None)
        # With reasons pending, its days may already hold usage that its version lacks.
        if month.pending_reasons or (month.version and rows.exists()):
            days |= Q(date__range=(month.start, last_day(month.start)))
    mark_days(platform, platform.days.filter(days).values_list("date", flat=True), reason)


def _namesakes(platform: Platform) -> dict[str, set[int]]:
    """Entries that share a name. One of them may just have taken it from another, whose usage then moves."""
    owners: dict[str, tuple[str, int]] = {}
    found: dict[str, set[int]] = {"title": set(), "item": set()}
    tables: dict[str, QuerySet[Any, Any]] = {
        "title": platform.titles.values_list("pk", "aliases", "key", "doi", "isbn", "print_issn", "online_issn"),
        "item": platform.items.filter(role=Item.Role.LISTED).values_list("pk", "aliases", "key", "doi"),
    }
    for kind, rows in tables.items():
        for pk, aliases, *names in rows.iterator():
            for name in filter(None, (*aliases, *names)):
                owner = owners.setdefault(name.lower().replace("-", ""), (kind, pk))
                if owner != (kind, pk):
                    found[kind].add(pk)
                    found[owner[0]].add(owner[1])
    return found
