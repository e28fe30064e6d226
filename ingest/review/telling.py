"""Tells publishers by e-mail that a review waits, or that an unreviewed restatement moved a figure far."""

import datetime as dt

from django.conf import settings
from django.core.mail import get_connection
from django.db.models import F, Max, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from ingest.models.review import MonthReview, RestatementEffect
from ingest.months import effects, waiting
from ingest.months.moves import Move, moves_of
from ingest.review.pending import Review
from reports.accounts.links import absolute
from reports.core import mail
from reports.models import Platform, User
from reports.models.imports import ImportedReport

# Late logs may change a waiting review every minute.
_BETWEEN_MESSAGES = dt.timedelta(days=1)
_MOST_MOVES = 8


def alarms(platform: Platform) -> QuerySet[RestatementEffect]:
    found = RestatementEffect.objects.filter(restatement__month__platform=platform, alarming=True)
    return found.select_related("restatement__month__platform").order_by("-pk")


def far_moves(alarm: RestatementEffect) -> list[Move]:
    far = [
        (audience, kept)
        for audience, figures in effects.stored(alarm.effect)
        if (kept := [figure for figure in figures if figure.moves_by_over_a_fifth])
    ]
    return moves_of([(alarm.restatement.month, far)])


def _untold(platform: Platform) -> QuerySet[MonthReview]:
    not_lately = Q(told_at=None) | Q(told_at__lt=timezone.now() - _BETWEEN_MESSAGES)
    counted = waiting.months(platform).exclude(told=F("digest"))
    imported = waiting.imported_months(platform).exclude(told=_newest_report(platform))
    return (counted | imported).filter(not_lately)


def _newest_report(platform: Platform) -> str:
    """Of those that wait. It stands for the digest that imported figures lack."""
    return str(platform.imports.filter(state=ImportedReport.State.WAITING).aggregate(id=Max("pk"))["id"])


def is_due(platform: Platform) -> bool:
    return settings.EMAIL_ENABLED and (alarms(platform).filter(told=False).exists() or _untold(platform).exists())


def send(platform: Platform) -> None:
    """Each is noted afterwards, so a crash may repeat a message but cannot lose it."""
    if new := list(alarms(platform).filter(told=False)):
        listed = [
            (each.restatement, far_moves(each)[:_MOST_MOVES], _link("restatement", platform, each.restatement_id))
            for each in new
        ]
        _send(platform, "a restatement moved figures by more than a fifth", "large_restatement", restatements=listed)
        RestatementEffect.objects.filter(pk__in=[each.pk for each in new]).update(told=True)
    if _untold(platform).exists() and not (review := Review(platform)).is_being_counted:
        context = {"review": review, "moves": review.moves[:_MOST_MOVES], "url": _link("review", platform)}
        _send(platform, "a restatement waits for your review", "review", **context)
        for each in review.months:
            MonthReview.objects.filter(pk=each.pk, digest=each.digest).update(told=each.digest, told_at=timezone.now())
        if review.imports:
            waiting.imported_months(platform).update(told=str(review.imports[-1].pk), told_at=timezone.now())


def _link(name: str, platform: Platform, *more: int) -> str:
    return absolute(reverse(name, args=[platform.pk, *more]), platform.provider_id)


def _send(platform: Platform, subject: str, template: str, **context: object) -> None:
    active = User.objects.filter(is_active=True)
    people = active.filter(roles__in=platform.provider.roles.publishers()) or active.filter(is_staff=True)
    get_connection().send_messages(
        [mail.message(each.email, f"{platform}: {subject}", template, platform=platform, **context) for each in people]
    )
