"""Gives a demo platform something to show for each measure."""

import random
from collections.abc import Iterator
from decimal import Decimal

from reports.core import jobs
from reports.counter.vocabulary import BOOK_TYPES
from reports.library import use
from reports.models import Institution, Platform, Title
from reports.models.holdings import Holding
from reports.usage.periods import Period
from reports.usage_factor import editions
from reports.usage_factor.variants import available


def furnish(platform: Platform) -> None:
    """Add holdings with costs, a public edition for each complete year, and the spikes that its logs hold."""
    years = sorted({month.start.year for month in platform.months.published()})
    titles = list(platform.titles.exclude(access_type="Open").select_related("subject").order_by("pk"))
    for institution in platform.provider.institutions.all():
        uses = use.by_title(Period.year(platform, years[-1]), institution)
        licensed = [title for title in titles if not uses.get(title.pk, use.Use()).no_license]
        Holding.objects.bulk_create(_holdings(platform, institution, licensed, years))
    frozen = set(platform.editions.values_list("year", flat=True))
    for year in {period.year for period in available(platform)} - frozen:
        editions.freeze(platform, year)
    platform.editions.update(public=True)
    with jobs.foreground():
        jobs.enqueue("find-spikes", platform)
        jobs.drain(platform)


def _holdings(platform: Platform, institution: Institution, titles: list[Title], years: list[int]) -> Iterator[Holding]:
    """The books are one package. Of the journals, one subject is a package and the others are single titles."""
    chance = random.Random(institution.customer_id)
    books = [title for title in titles if title.data_type in BOOK_TYPES]
    journals = [title for title in titles if title.data_type == "Journal"]
    bundled = [journal for journal in journals if journal.subject == journals[0].subject]
    prices: dict[tuple[str, Title | None], int] = {
        ("", journal): chance.randrange(180, 900, 10) for journal in journals if journal not in bundled
    }
    members: list[tuple[str, Title]] = []
    for package, listed, each in (("E-book Collection", books, 45), ("Subject Collection", bundled, 320)):
        if listed:
            prices[package, None] = each * len(listed)
        members += [(package, title) for title in listed]
    for age, year in enumerate(years):
        place = {"platform": platform, "institution": institution, "year": year}
        for (package, title), price in prices.items():
            yield Holding(**place, package=package, title=title, cost=Decimal(round(price * 1.04**age)), currency="GBP")
        yield from (Holding(**place, package=package, title=title) for package, title in members)
