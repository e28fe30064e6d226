"""Reads an institution's holdings. The caller makes sure that the user is the institution's own."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, F, QuerySet

from reports.counter.vocabulary import BOOK_TYPES
from reports.formats.sheets import Columns, Sheet
from reports.models import Institution, Platform
from reports.models.holdings import Holding

COLUMNS: Columns = {"Year": int, "Package": str, "Title": str, "Proprietary_ID": str, "Cost": float, "Currency": str}
FISCAL_COLUMNS: Columns = COLUMNS | {"First_Month": int}
PRIVACY = (
    "Only this institution's own users see its holdings and costs here. The publisher, staff and consortia do not. "
    "The publisher decides who those users are. "
    "Whoever runs this server can read its database and backups, so upload nothing that your licence keeps from them."
)


class Held(NamedTuple):
    """A holding with its title's facts, or without a title the package itself."""

    package: str
    cost: Decimal | None
    currency: str
    title_id: int | None = None
    key: str | None = None
    name: str | None = None
    data_type: str | None = None

    @property
    def is_book(self) -> bool:
        return self.data_type in BOOK_TYPES


def stored(platform: Platform, institution: Institution) -> QuerySet[Holding]:
    return institution.holdings.filter(platform=platform)


def first_months(platform: Platform, institution: Institution) -> dict[int, int]:
    """For each year with holdings, the month in which it begins."""
    return dict(stored(platform, institution).values_list("year", "first_month").distinct())


def of_year(platform: Platform, institution: Institution, year: int) -> list[Held]:
    rows = stored(platform, institution).filter(year=year).order_by("package", "title__name", "title__key")
    fields = ("package", "cost", "currency", "title", "title__key", "title__name", "title__data_type")
    return [Held(*row) for row in rows.values_list(*fields)]


def groups(platform: Platform, institution: Institution) -> QuerySet[Holding, Any]:
    """Each year's packages with their numbers of titles. Single titles are the package ""."""
    rows = stored(platform, institution).values("year", "first_month", "package")
    return rows.annotate(titles=Count("title")).order_by("-year", "package")


def sheet(platform: Platform, institution: Institution) -> Sheet:
    """In a form that can be uploaded again."""
    holdings = stored(platform, institution).order_by("year", "package", F("title__name").asc(nulls_first=True))
    fields = ("year", "package", "title__name", "title__key", "cost", "currency", "first_month")
    columns = FISCAL_COLUMNS if institution.fiscal_first_month or holdings.exclude(first_month=1).exists() else COLUMNS
    rows = [
        [year, package, name, key and f"{platform.key}:{key}", *others][: len(columns)]
        for year, package, name, key, *others in holdings.values_list(*fields)
    ]
    header = {"Report_Name": "Holdings", "Platform": platform.name, "Institution_Name": institution.name}
    return Sheet("holdings", header, columns, rows)
