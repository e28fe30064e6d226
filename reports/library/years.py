"""A library's years. Each is numbered by the calendar year in which it ends, so July 2024 to June 2025 is 2025."""

from dataclasses import dataclass

from reports.core.periods import year_holding, year_name
from reports.library.holdings import records
from reports.usage.access import Scope
from reports.usage.periods import Period, newest_month


@dataclass(frozen=True)
class FiscalYear:
    number: int
    period: Period

    def __str__(self) -> str:
        return year_name(self.number, self.first_month)

    @property
    def first_month(self) -> int:
        return self.period.first.month


def usual_first_month(scope: Scope) -> int:
    return scope.require_institution().fiscal_first_month or 1


def stored_first_months(scope: Scope) -> dict[int, int]:
    """For each year with holdings, the month in which they begin. Others than its own users learn nothing of them."""
    return records.first_months(scope.platform, scope.require_institution()) if scope.is_own else {}


def fiscal_year(scope: Scope, number: int | None = None, first_month: int | None = None) -> FiscalYear:
    """By default that of the newest published month. A year with holdings has the months that they were stored for."""
    usual = first_month or usual_first_month(scope)
    number = number or year_holding(newest_month(scope.platform), usual)
    first_month = first_month or stored_first_months(scope).get(number, usual)
    return FiscalYear(number, Period.year(scope.platform, number, first_month))


def year_choices(scope: Scope, shown: FiscalYear, first_month: int | None = None) -> list[tuple[int, str]]:
    """The years with usage or holdings and their names, newest first."""
    usual, stored = first_month or usual_first_month(scope), stored_first_months(scope)
    published = (year_holding(month.start, usual) for month in shown.period.published)
    numbers = sorted({shown.number, *stored, *published}, reverse=True)
    return [(number, year_name(number, first_month or stored.get(number, usual))) for number in numbers]
