"""A run of months, and the usage of those that are published."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from django.db.models import Q

from reports.core.errors import UserError
from reports.core.periods import add_months, months_between
from reports.models import Institution, Month, Platform, Usage
from reports.models.usage import UsageQuerySet

CONTROLLED = Q(access_type="Controlled")
DENIED = Q(no_license__gt=0) | Q(limit_exceeded__gt=0)


@dataclass
class Span:
    platform: Platform
    first: dt.date
    last: dt.date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise UserError(f"The last month, {self.last:%Y-%m}, is before the first, {self.first:%Y-%m}.")

    def __str__(self) -> str:
        return f"{self.first:%b %Y} – {self.last:%b %Y}"

    @classmethod
    def year(cls, platform: Platform, year: int, first_month: int = 1) -> Self:
        """The twelve months that end in `year`."""
        first = dt.date(year if first_month == 1 else year - 1, first_month, 1)
        return cls(platform, first, add_months(first, 11))

    @cached_property
    def months(self) -> list[Month]:
        return list(self.platform.months.published().between(self.first, self.last))

    def usage(self, audience: Institution | None, level: str) -> UsageQuerySet:
        """Human use, as the Standard Views have it."""
        return Usage.objects.of(self.months, audience, level=level).filter(access_method="Regular")

    def records_denials(self) -> bool:
        """A platform whose logs show no denial at all has not recorded them, which is not the same as 0."""
        return self.usage(None, "summary").filter(DENIED).exists()

    def warnings(self) -> list[str]:
        length = len(months_between(self.first, self.last))
        found = []
        if len(self.months) < length:
            found.append(f"Published so far: {len(self.months)} of the {length} months of {self}.")
        if lost := [str(month) for month in self.months if month.partial_reason]:
            found.append(f"Some usage of these months is lost: {', '.join(lost)}.")
        return found


def newest_month(platform: Platform) -> dt.date:
    """The newest published month, or this one while there is none."""
    newest = platform.months.published().values_list("start", flat=True).last()
    return newest or platform.today().replace(day=1)
