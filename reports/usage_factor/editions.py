"""Yearly editions: frozen once, public by choice, and due three months after the year's end."""

import datetime as dt
from dataclasses import replace

from django.contrib.auth.models import AnonymousUser
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from reports.core.errors import UserError
from reports.models import Platform, User
from reports.models.usage_factor import Edition, FrozenVariant
from reports.usage.periods import published_months
from reports.usage_factor import ufj1
from reports.usage_factor.ranking import Computation
from reports.usage_factor.variants import Variant, available, without_item_report
from reports.usage_factor.works import journals_of

REMINDER_DAYS = 30


def deadline(year: int) -> dt.date:
    return dt.date(year + 1, 3, 31)


def readable(platform: Platform, user: User | AnonymousUser) -> QuerySet[Edition]:
    is_publisher = isinstance(user, User) and user.manages(platform)
    return platform.editions.all() if is_publisher else platform.editions.filter(public=True)


def freeze(platform: Platform, year: int, user: User | None = None) -> Edition:
    """Keep every variant of the year. A platform's first year has only those of 12 months."""
    periods = [period for period in available(platform) if period.year == year] or [Variant(year, 12)]
    variants = [replace(period, articles_only=only) for period in periods for only in (False, True)]
    computations = [Computation(platform, variant) for variant in variants]
    _check(computations[0])
    frozen = [
        FrozenVariant(
            months=each.variant.months,
            articles_only=each.variant.articles_only,
            ranking=each.ranking().to_json(),
            items=list(ufj1.item_rows(each)),
        )
        for each in computations
    ]
    try:
        with transaction.atomic():
            edition = Edition.objects.create(platform=platform, year=year, frozen_by=user)
            edition.variants.add(*frozen, bulk=False)
    except IntegrityError:
        raise UserError(f"The edition of {year} is already frozen.") from None
    return edition


def _check(widest: Computation) -> None:
    if not widest.factors:
        raise UserError(f"No journal has a countable item in {widest.variant.period}, so there is nothing to freeze.")
    if missing := [factor.journal for factor in widest.factors if not factor.subject]:
        raise UserError(f"An edition needs a subject for every journal. These have none: {'; '.join(missing)}.")


def discard(edition: Edition) -> None:
    if edition.public:
        raise UserError("A public edition may already be cited. Make it private before you discard it.")
    edition.delete()


def year_due(platform: Platform) -> int | None:
    """Last year, from a month before its deadline to the deadline, if it can have a public edition and has none."""
    today = platform.today()
    year = today.year - 1
    if not 0 <= (deadline(year) - today).days <= REMINDER_DAYS:
        return None
    began_in_time = platform.months.filter(start__lte=dt.date(year, 1, 1)).exists()
    done = platform.editions.filter(year=year, public=True).exists()
    if done or not began_in_time or not journals_of(platform).exists():
        return None
    months = [month for month in published_months(platform) if month.start.year == year]
    return None if without_item_report(months) else year
