"""Where open content is read, and which institutions were refused content."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import pycountry
from django.db.models import Q

from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.models import Institution, Membership
from reports.usage.parameters import PeriodQuery, one_of
from reports.usage.periods import Period
from reports.usage.rows import CONTROLLED, Figure, Rows

_REQUESTS: Columns = {"Total_Item_Requests": int, "Unique_Item_Requests": int}
_DENIALS: Columns = {"No_License": int, "Limit_Exceeded": int}
_CUSTOMER: Columns = {"Institution_Name": str, "Customer_ID": str, "Country_Code": str, "Consortium": bool}
REACH_TABLES = {"countries": {"Country": str, "Country_Code": str, **_REQUESTS}, "institutions": _CUSTOMER | _REQUESTS}
DENIALS_BY_INSTITUTION = _CUSTOMER | _DENIALS | {"Controlled_Unique_Item_Requests": int}
DENIALS_BY_TITLE = {"Title": str, "Proprietary_ID": str, **_DENIALS}


class DenialsQuery(PeriodQuery, SheetQuery):
    pass


class ReachQuery(PeriodQuery, SheetQuery):
    table = one_of(list(REACH_TABLES))


class Country(NamedTuple):
    name: str
    code: str
    requests: int
    unique: int


class Customer(NamedTuple):
    institution: Institution
    consortium: bool
    figures: list[int]

    def cells(self) -> list[object]:
        institution = self.institution
        return [institution.name, institution.customer_id, institution.country, self.consortium, *self.figures]


class Reach:
    """Requests for content that was Open when it was used."""

    def __init__(self, period: Period) -> None:
        self.period = period
        self.world = period.usage(None).by_people().filter(access_type="Open")

    @cached_property
    def countries(self) -> list[Country]:
        """They add up to The World. An unknown country comes last."""
        found = [Country(_country_name(code), code, *figures) for code, *figures in _requests_by("country", self.world)]
        return sorted(found, key=lambda country: not country.code)

    @cached_property
    def institutions(self) -> list[Customer]:
        return _customers(self.period, _requests_by("audience", _of_each(self.period).filter(access_type="Open")))

    def totals(self) -> dict[str, int]:
        metric = "Unique_Item_Requests"
        unique, unattributed = self.world.totals(metric, Figure([metric], Q(attributed=False)))
        known = sum(bool(country.code) for country in self.countries)
        return {"unique": unique, "unattributed": unattributed, "countries": known}

    def sheet(self, table: str) -> Sheet:
        header = header_of(f"Reach of open content: {table}", self.period, None)
        rows: Any = self.countries if table == "countries" else map(Customer.cells, self.institutions)
        return Sheet(f"reach-{table}", header, REACH_TABLES[table], rows)


class Leads:
    """Denials by institution, the most No_License first, beside what each already uses under licence."""

    def __init__(self, period: Period) -> None:
        self.period = period

    @cached_property
    def institutions(self) -> list[Customer]:
        sums = _of_each(self.period).sums(["audience"], [*_DENIALS, Figure(["Unique_Item_Requests"], CONTROLLED)])
        denied = (row for row in sums if row[1] or row[2])
        return _customers(self.period, sorted(denied, key=lambda row: (-row[1], -row[2], row[0])))

    def titles(self, institution: Institution) -> list[tuple[Any, ...]]:
        """Name, id and the two metrics. Denials that name no title share one row without a name."""
        rows = self.period.usage(institution).by_people().with_any(_DENIALS)
        denied = (row for row in rows.sums(["title__name", "title__key"], _DENIALS) if row[2] or row[3])
        return sorted(denied, key=lambda row: (-row[2], -row[3], row[1] or ""))

    def sheet(self, institution: Institution | None) -> Sheet:
        header = header_of("Denials", self.period, institution)
        if institution is None:
            cells = map(Customer.cells, self.institutions)
            return Sheet("denials-by-institution", header, DENIALS_BY_INSTITUTION, cells)
        prefix = self.period.platform.key
        rows = [[name, key and f"{prefix}:{key}", *figures] for name, key, *figures in self.titles(institution)]
        return Sheet("denials-by-title", header, DENIALS_BY_TITLE, rows)


def _requests_by(key: str, rows: Rows) -> list[tuple[Any, ...]]:
    """The most Unique_Item_Requests first."""
    return sorted((row for row in rows.sums([key], _REQUESTS) if row[1]), key=lambda row: (-row[2], row[0]))


def _of_each(period: Period) -> Rows:
    return Rows.of_each(period.months, period.platform.provider.institutions.all()).by_people()


def _customers(period: Period, rows: Iterable[tuple[Any, ...]]) -> list[Customer]:
    provider = period.platform.provider_id
    institutions = Institution.objects.filter(provider=provider).in_bulk()
    consortia = set(Membership.objects.filter(consortium__provider=provider).values_list("consortium", flat=True))
    return [Customer(institutions[pk], pk in consortia, figures) for pk, *figures in rows]


def _country_name(code: str) -> str:
    country = pycountry.countries.get(alpha_2=code) if code else None
    return getattr(country, "common_name", country.name) if country else code or "Unknown"
