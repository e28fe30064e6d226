"""Makes one institution of two.

What counting reads moves at once. What lets people in moves only when the figures show the merge, so that nobody
reads another's usage through a merge that a review then rejects.
"""

import datetime as dt
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from ingest.counting import staleness
from ingest.models.setup import Handover
from ingest.setup.customers import ending
from ingest.setup.customers.periods import changing, count_again, refuse_circle
from reports.accounts.roles import announce, people_of
from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.models import Institution, Membership, Month, Platform, Provider, Role

_HANDED_OVER = ("credentials", "invitations", "saved_reports", "holdings", "identity_providers")


def merge(platform: Platform, merged: Institution, successor: Institution) -> None:
    """`merged` stays as a name for its successor, and keeps only its figures in closed months."""
    with changing(platform, merged, f"Merged {merged} into {successor}"):
        successor.refresh_from_db()
        _check(merged, successor)
        for name, more in (("identifiers", [merged.customer_id, *merged.identifiers]), ("contacts", merged.contacts)):
            setattr(successor, name, list(dict.fromkeys([*getattr(successor, name), *more])))
        for name in ("ror", "isni", "country", "ringgold", "renewal_date", "account_owner"):
            setattr(successor, name, getattr(successor, name) or getattr(merged, name))
        successor.save()
        merged.ranges.update(institution=successor)
        _join(successor.ranges.all(), "first", "last")
        _copy_memberships(merged, successor, platform.today())
        merged.merged_into, merged.contacts = successor, []
        merged.save(update_fields=["merged_into", "contacts"])
        count_again(platform.provider)


def _check(merged: Institution, successor: Institution) -> None:
    if merged == successor:
        raise UserError("Choose another institution to merge it into.")
    for each in (merged, successor):
        if each.merged_into_id:
            raise UserError(f"{each} was merged into {each.merged_into} already.")
    if successor.ended_on:
        raise UserError(f"{successor} has ended. Reopen it first.")
    if earlier := merged.merged.filter(handover=None).first():
        raise UserError(f"{earlier} is still being merged into {merged}. Try again once that is counted and approved.")


def _copy_memberships(merged: Institution, successor: Institution, today: dt.date) -> None:
    """It keeps its earlier ones, by which a consortium's report lists it in closed months."""
    own = ending.memberships_of(merged)
    for link in own.exclude(member=successor).exclude(consortium=successor):
        member, consortium = (successor if each == merged else each for each in (link.member, link.consortium))
        dates = {"valid_from": link.valid_from, "valid_until": link.valid_until}
        Membership.objects.create(member=member, consortium=consortium, **dates)
    own.filter(member=successor).delete()
    ending.cut_off(own, today)
    _join(ending.memberships_of(successor), "member_id", "consortium_id")
    refuse_circle(successor, ending.periods_of(successor))


def _join(periods: QuerySet[Any], *keys: str) -> None:
    """Of rows with the same keys, those whose days meet become one."""
    last = None
    for row in periods.order_by(*keys, "valid_from"):
        if last and all(getattr(row, key) == getattr(last, key) for key in keys) and row.valid_from <= last.valid_until:
            last.valid_until = max(last.valid_until, row.valid_until)
            last.save(update_fields=["valid_until"])
            row.delete()
        else:
            last = row


def follow_merges(provider: Provider) -> None:
    """Hand over for the merges that the figures now show, and take back for those that were undone."""
    out_of_step = Q(merged_into__isnull=False, handover=None) | Q(merged_into=None, handover__isnull=False)
    for each in provider.institutions.filter(out_of_step):
        if each.merged_into_id and ending.figures_may_change(provider):
            continue
        with transaction.atomic():
            for platform in provider.platforms.order_by("pk"):
                staleness.lock(platform)
            current = provider.institutions.filter(out_of_step, pk=each.pk, merged_into=each.merged_into_id).first()
            if current and current.merged_into:
                _hand_over(current, current.merged_into)
            elif current:
                _take_back(current.handover)
            imported = Month.objects.filter(platform__provider=provider, has_imports=True)
            imported.update(imports_revision=F("imports_revision") + 1)  # Imports follow it, and their sums are cached.


def _hand_over(merged: Institution, successor: Institution) -> None:
    handover = Handover(institution=merged, successor=successor)
    for name in _HANDED_OVER:
        rows = getattr(merged, name).all()
        if name == "holdings":  # Two lists for one year would count its costs twice.
            for platform, year in successor.holdings.values_list("platform", "year").distinct():
                rows = rows.exclude(platform=platform, year=year)
        elif name == "identity_providers" and successor.identity_providers.exists():  # An institution has one.
            rows = rows.none()
        handover.moved[name] = list(rows.values_list("pk", flat=True))
        rows.update(institution=successor)
    ours, theirs = set(people_of(successor)), set(people_of(merged))
    roles = list(merged.roles.all())
    for role in roles:
        added, is_new = successor.roles.get_or_create(user_id=role.user_id, defaults={"kind": role.kind})
        handover.added_roles += [added.pk] if is_new else []
    if ours and theirs and ours != theirs:  # Each side can now see the other's costs.
        announce(successor, sorted(ours ^ theirs), f"{merged} was merged into {successor}")
    # Its people stay while they have something to read there.
    if not (ending.has_usage(merged, [Month.State.CLOSED]) or merged.holdings.exists()):
        handover.moved["roles"] = [(role.user_id, role.kind) for role in roles]
        merged.roles.all().delete()
    handover.save()


def _take_back(handover: Handover) -> None:
    merged, successor = handover.institution, handover.successor
    for name in _HANDED_OVER:
        for chunk in chunks(handover.moved.get(name, ())):
            getattr(successor, name).filter(pk__in=chunk).update(institution=merged)
    for user, kind in handover.moved.get("roles", ()):
        if successor.roles.filter(user=user).exists():  # Not whoever has lost their access since.
            merged.roles.get_or_create(user_id=user, defaults={"kind": kind})
    Role.objects.filter(pk__in=handover.added_roles).delete()
    handover.delete()
