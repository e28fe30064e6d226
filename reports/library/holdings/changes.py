"""What an upload does to the stored holdings. The caller makes sure that the user is the institution's own."""

import hashlib
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Self

from django.core import signing

from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.core.periods import year_name
from reports.library.holdings import records
from reports.models import Institution, Platform
from reports.models.holdings import Holding
from reports.usage.periods import Period

PREVIEW_SECONDS = 24 * 3600
LONGEST_PACKED = 2_000_000  # Django takes a form of up to 2.5 MB.
MOST_NAMED = 10


class Key(NamedTuple):
    year: int
    package: str
    title: int | None

    @property
    def part(self) -> tuple[int, str, int | None]:
        """What an upload replaces as a whole: a package's cost, a package's list of titles, or a single title."""
        return self.year, self.package, self.title is None if self.package else self.title


class Price(NamedTuple):
    cost: Decimal | None
    currency: str

    def __str__(self) -> str:
        return "no cost" if self.cost is None else f"{self.cost:,.2f} {self.currency}".strip()


@dataclass
class Stated:
    """What a file says. A price of None is one about which it is silent."""

    prices: dict[Key, Price | None] = field(default_factory=dict)
    first_months: dict[int, int] = field(default_factory=dict)

    def packed(self, salt: str) -> str:
        """For a preview's form, so that nothing is kept on the server before the user agrees."""
        rows = [
            [*key, price and [None if price.cost is None else str(price.cost), price.currency]]
            for key, price in self.prices.items()
        ]
        packed = signing.dumps([rows, list(self.first_months.items())], salt=salt, compress=True)
        if len(packed) > LONGEST_PACKED:
            raise UserError("Nothing was changed. This file is too large to preview. Upload one year at a time.")
        return packed

    @classmethod
    def unpacked(cls, text: str, salt: str) -> Self:
        try:
            rows, first_months = signing.loads(text, salt=salt, max_age=PREVIEW_SECONDS)
        except signing.BadSignature as error:
            raise UserError("Nothing was changed. This preview has expired, so upload the file again.") from error
        prices = {Key(*key): price and Price(price[0] and Decimal(price[0]), price[1]) for *key, price in rows}
        return cls(prices, dict(first_months))


class Replaced(NamedTuple):
    year: str
    package: str
    title: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{', '.join(filter(None, self[:3]))}: {self.before}, then {self.after}"


class Changes:
    """Make and `save` it in one transaction, which holds back other uploads for the institution."""

    def __init__(self, platform: Platform, institution: Institution, stated: Stated) -> None:
        self.platform, self.institution = platform, institution
        Institution.objects.select_for_update().get(pk=institution.pk)
        self.first_months = stated.first_months | records.first_months(platform, institution)
        self.years = sorted({key.year for key in stated.prices})
        self._names = dict(platform.titles.values_list("pk", "name"))
        rows = records.stored(platform, institution).filter(year__in=self.years)
        self._stored = {
            Key(*row[:3]): (row[3], Price(*row[4:]))
            for row in rows.values_list("year", "package", "title", "pk", "cost", "currency")
        }
        given = {key: price for key, price in stated.prices.items() if not key.title or key.title in self._names}
        parts = {key.part for key in given}
        self._old = {key: price for key, (_, price) in self._stored.items() if key.part in parts}
        self.new = {key: _merged(price, self._old.get(key, Price(None, ""))) for key, price in given.items()}

    def added(self) -> int:
        return len(self.new.keys() - self._old.keys())

    def periods(self) -> list[Period]:
        return [Period.year(self.platform, year, self.first_months[year]) for year in self.years]

    def replaced(self) -> list[Replaced]:
        """Each stored cost that changes or goes, and each title that leaves its package."""
        return sorted(
            Replaced(
                year_name(key.year, self.first_months[key.year]),
                key.package,
                self._names.get(key.title or 0, ""),
                str(before),
                str(self.new.get(key, "taken out of the package")),
            )
            for key, before in self._old.items()
            if key not in self.new or (before.cost is not None and before != self.new[key])
        )

    def warnings(self) -> list[str]:
        kept = {key: price for key, (_, price) in self._stored.items() if key not in self._old}
        paid = {(key.year, key.title) for key, price in kept.items() if key.title and price.cost}
        twice = [
            self._names[key.title]
            for key, price in self.new.items()
            if key.title and price.cost and key not in self._old and (key.year, key.title) in paid
        ]
        if not twice:
            return []
        return [f"These titles already have a cost elsewhere in your holdings, and both will count: {listed(twice)}."]

    def digest(self) -> str:
        """It differs once a preview no longer shows what would happen."""
        return hashlib.sha256(
            repr((self.replaced(), self.warnings(), [*map(str, self.periods())])).encode()
        ).hexdigest()

    def save(self) -> None:
        for ids in chunks([self._stored[key][0] for key in self._old], 10_000):
            Holding.objects.filter(pk__in=ids).delete()
        place = {"institution": self.institution, "platform": self.platform}
        holdings = [
            Holding(**place, year=year, first_month=self.first_months[year], package=package, title_id=title,
                    cost=price.cost, currency=price.currency)
            for (year, package, title), price in self.new.items()
        ]  # fmt: skip
        Holding.objects.bulk_create(holdings, batch_size=2000)


def listed(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _merged(given: Price | None, stored: Price) -> Price:
    """What a file does not say stays as it is stored."""
    if given is None:
        return stored
    return given if given.cost is None else Price(given.cost, given.currency or stored.currency)
