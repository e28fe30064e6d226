"""An institution that is a customer no more, or never was one."""

import datetime as dt
from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from ingest.counting import staleness
from ingest.months import waiting
from ingest.setup.customers.periods import changing, count_again, refuse_circle
from ingest.setup.plan.history import NEVER, Period
from reports.core.errors import UserError
from reports.core.ip_ranges import Span
from reports.models import Institution, Membership, Month, Platform, Provider
from reports.usage.rows import Rows, months_of


def end(platform: Platform, institution: Institution, day: dt.date, *, revoke: bool) -> None:
    """It gets no usage from that day on, and keeps what it had."""
    with changing(platform, institution, f"Ended {institution} on {day}"):
        if institution.ended_on or institution.merged_into_id:
            raise UserError(f"{institution} has ended already.")
        for periods in (institution.ranges.all(), memberships_of(institution)):
            cut_off(periods, day)
        for credential in institution.credentials.filter(revoked_at=None) if revoke else ():
            credential.revoke()
        institution.ended_on = day
        institution.save(update_fields=["ended_on"])
        count_again(platform.provider, day)


def reopen(platform: Platform, institution: Institution) -> None:
    """The ranges and memberships that ended with it go on."""
    with changing(platform, institution, f"Reopened {institution}"):
        day = institution.ended_on
        if not day or institution.merged_into_id:
            raise UserError(f"{institution} has not ended.")
        institution.ended_on = None
        institution.save(update_fields=["ended_on"])
        others_go_on = memberships_of(institution).filter(member__ended_on=None, consortium__ended_on=None)
        for periods in (institution.ranges.all(), others_go_on):
            periods.filter(valid_until=day).update(valid_until=NEVER)
        refuse_circle(institution, periods_of(institution))
        count_again(platform.provider, day)


def memberships_of(institution: Institution) -> QuerySet[Membership]:
    """Its own, and its members'."""
    return Membership.objects.filter(Q(member=institution) | Q(consortium=institution))


def periods_of(member: Institution) -> list[Period]:
    return [Period(*row) for row in member.memberships.values_list("consortium", "valid_from", "valid_until")]


def cut_off(periods: QuerySet[Any], day: dt.date) -> None:
    periods.filter(valid_from__gte=day).delete()
    periods.filter(valid_until__gt=day).update(valid_until=day)


def has_usage(institution: Institution, states: Collection[str] = Month.State.values) -> bool:
    return institution.imported_months.exists() or any(
        Rows.counted(list(months_of(platform).filter(state__in=states)), institution, release).sample(["month_id"], 1)
        for platform in institution.provider.platforms.all()
        for release in ("5.1", "5")
    )


def figures_may_change(provider: Provider) -> bool:
    """Those of published months. An open one of a busy platform is always about to."""
    return any(
        waiting.is_being_counted(each) or waiting.changes(each).exists() or waiting.months(each).exists()
        for each in provider.platforms.all()
    )


def why_it_stays(institution: Institution) -> str:
    """Blank if it can be deleted."""
    if merged := institution.merged.first():
        return f"{merged} was merged into it."
    if institution.imported_months.exists():
        return "It has usage from imported reports. End it, merge it into another, or first withdraw those."
    if has_usage(institution):
        return "It has usage. End it, merge it into another, or first remove the ranges that give it that."
    if figures_may_change(institution.provider):
        return "Months are being counted or wait for review, and may give it usage. Try again after that."
    return ""


def delete(platform: Platform, institution: Institution) -> None:
    """With its ranges, memberships, credentials, roles, holdings and saved reports."""
    refusal = why_it_stays(institution)  # It may have to write a month's rows, so it is asked outside the lock.
    with changing(platform, institution, f"Deleted {institution}"):
        if refusal or figures_may_change(platform.provider):
            raise UserError(f"{institution} cannot be deleted. {refusal or 'Months are being counted.'}")
        # Days that are not added up yet may have usage for it, and a name that fitted two institutions may now fit one.
        gone = staleness.CustomerChange(
            names={institution.customer_id, *institution.identifiers},
            ip_ranges={Span(*row) for row in institution.ranges.values_list("first", "last")},
            institutions={*institution.member_links.values_list("member", flat=True)},
        )
        staleness.mark_customers(platform.provider, "An institution was deleted.", {dt.date.min: gone})
        Institution.objects.filter(pk=institution.pk).delete()
