"""The dates of single ranges and memberships."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import F, QuerySet

from ingest import changes
from ingest.counting import staleness
from ingest.models.setup import SetupRevision
from ingest.setup.plan import institution_checks
from ingest.setup.plan.history import NEVER, Period, first_difference
from reports.core import change_log
from reports.core.errors import UserError
from reports.core.ip_ranges import Span
from reports.models import AddressRange, Institution, Membership, Platform, Provider

_REASON = "Institutions, their ranges or their memberships were updated."


@contextmanager
def changing(platform: Platform, institution: Institution, what: str) -> Iterator[None]:
    """One change, in which `institution` is as stored. A load that was planned before it is planned again."""
    with changes.change(platform, what):
        SetupRevision.objects.get_or_create(provider=platform.provider)
        SetupRevision.objects.filter(provider=platform.provider).update(number=F("number") + 1)
        institution.refresh_from_db()
        yield
        change_log.record(institution, what)


def count_again(provider: Provider, first: dt.date = dt.date.min) -> None:
    for platform in provider.platforms.order_by("pk"):
        staleness.mark_period(platform, _REASON, first)


def set_dates(platform: Platform, row: AddressRange | Membership, dates: tuple[dt.date, dt.date] | None) -> list[str]:
    """Give it a first day and an end, or with None remove it for all time. Returns warnings."""
    owner = row.institution if isinstance(row, AddressRange) else row.member
    if dates and dates[0] >= dates[1]:
        raise UserError("It must end after the day on which it starts.")
    with changing(platform, owner, f"{'Changed the dates of' if dates else 'Removed'} {_named(row)}"):
        alike: QuerySet[Any] = (
            owner.ranges.filter(text=row.text)  # One range as written may be stored as several spans.
            if isinstance(row, AddressRange)
            else owner.memberships.filter(consortium=row.consortium)
        )
        rows = alike.filter(valid_from=row.valid_from, valid_until=row.valid_until)
        if not rows.exists():
            raise UserError("Its dates were changed meanwhile. Look at them again.")
        if dates is None:
            rows.delete()
            count_again(platform.provider, row.valid_from)
            return []
        if alike.exclude(pk__in=rows).filter(valid_from__lt=dates[1], valid_until__gt=dates[0]).exists():
            raise UserError(f"{_named(row)} is listed for some of these days already. Change or remove that row.")
        _check_end(dates[1], owner, *([row.consortium] if isinstance(row, Membership) else []))
        rows.update(valid_from=dates[0], valid_until=dates[1])
        before, after = Period(0, row.valid_from, row.valid_until), Period(0, *dates)
        if (first := first_difference(frozenset([before]), frozenset([after]))) != NEVER:
            count_again(platform.provider, first)
        if isinstance(row, Membership):
            refuse_circle(owner, [Period(row.consortium_id, *dates)])
            return []
        return _overlaps(owner, row.text)


def _named(row: AddressRange | Membership) -> str:
    return f"{row.text} of {row.institution}" if isinstance(row, AddressRange) else str(row)


def _check_end(end: dt.date, *institutions: Institution) -> None:
    for each in institutions:
        if each.merged_into_id:
            raise UserError(f"{each} was merged into {each.merged_into}. Change that one.")
        if each.ended_on and end > each.ended_on:
            raise UserError(f"{each} ends on {each.ended_on}, so this must end by then too.")


def refuse_circle(member: Institution, new: Collection[Period]) -> None:
    memberships = defaultdict(list)
    for link in Membership.objects.filter(member__provider=member.provider_id):
        memberships[link.member_id].append(Period(link.consortium_id, link.valid_from, link.valid_until))
    if institution_checks.in_a_circle(member.pk, memberships, new):
        raise UserError(f"Nothing was changed: {institution_checks.CIRCLE}.")


def _overlaps(owner: Institution, text: str) -> list[str]:
    ranges, new = defaultdict(set), set()
    for each in AddressRange.objects.filter(institution__provider=owner.provider_id):
        ranges[each.institution_id].add(
            period := Period(Span(each.first, each.last), each.valid_from, each.valid_until)
        )
        if (each.institution_id, each.text) == (owner.pk, text):
            new.add(period)
    others = Institution.objects.filter(pk__in={pk for *_, pk in institution_checks.overlaps(ranges, {owner.pk: new})})
    return [f"{text} overlaps a range of {other} on some days, so both get that usage." for other in others[:10]]
