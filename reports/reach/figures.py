"""Where open content is read, and which institutions were refused content."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Q

from reports.api.analysis import Analysis
from reports.counter.countries import country_name
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.models import Institution
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, PeriodQuery, one_of
from reports.usage.periods import Period
from reports.usage.rows import CONTROLLED, Figure, Rows

_REQUESTS: Columns = {"Total_Item_Requests": int, "Unique_Item_Requests": int}
_DENIALS: Columns = {"No_License": int, "Limit_Exceeded": int}
_CUSTOMER: Columns = {"Institution_Name": str, "Customer_ID": str, "Country_Code": str, "Consortium": bool}
REACH_TABLES = {"countries": {"Country": str, "Country_Code": str, **_REQUESTS}, "institutions": _CUSTOMER | _REQUESTS}
DENIAL_TABLES = {
    "institution": _CUSTOMER | _DENIALS | {"Controlled_Unique_Item_Requests": int},
    "title": {"Title": str, "Proprietary_ID": str, **_DENIALS},
}


class DenialsQuery(PeriodQuery, SheetQuery):
    pass


class ReachQuery(DenialsQuery):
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


class _OverPeriod(Analysis):
    def __init__(self, scope: Scope, parameters: Parameters, *, on_page: bool = False) -> None:
        super().__init__(scope, parameters)
        self.period = (Period.nearest if on_page else Period.of)(self.platform, self.asked["from"], self.asked["to"])

    def _by_institution(self) -> Rows:
        return Rows.of_each(self.period.months, self.platform.provider.institutions.all()).by_people()

    def _customers(self, rows: Iterable[tuple[Any, ...]]) -> list[Customer]:
        institutions = self.platform.provider.institutions.all()
        consortia = set(institutions.filter(member_links__isnull=False).values_list("pk", flat=True))
        by_id = institutions.in_bulk()
        return [Customer(by_id[pk], pk in consortia, figures) for pk, *figures in rows]


class Reach(_OverPeriod):
    """Requests for content that was Open when it was used."""

    query, tables = ReachQuery, REACH_TABLES

    @property
    def world(self) -> Rows:
        return self.period.usage(None).by_people().filter(access_type="Open")

    @cached_property
    def countries(self) -> list[Country]:
        """They add up to The World. An unknown country comes last."""
        found = [Country(country_name(code), code, *figures) for code, *figures in _requests_by("country", self.world)]
        return sorted(found, key=lambda country: not country.code)

    @cached_property
    def institutions(self) -> list[Customer]:
        return self._customers(_requests_by("audience", self._by_institution().filter(access_type="Open")))

    def totals(self) -> dict[str, int]:
        metric = "Unique_Item_Requests"
        unique, unattributed = self.world.totals(metric, Figure([metric], Q(attributed=False)))
        known = sum(bool(country.code) for country in self.countries)
        return {"unique": unique, "unattributed": unattributed, "countries": known}

    def sheet(self) -> Sheet:
        table = self.asked["table"]
        rows: Any = self.countries if table == "countries" else map(Customer.cells, self.institutions)
        header = header_of(f"Reach of open content: {table}", self.period, None)
        return Sheet(f"reach-{table}", header, REACH_TABLES[table], rows)


class Leads(_OverPeriod):
    """Denials by institution, the most No_License first, beside what each already uses under licence."""

    query, tables = DenialsQuery, DENIAL_TABLES

    @cached_property
    def institutions(self) -> list[Customer]:
        sums = self._by_institution().sums(["audience"], [*_DENIALS, Figure(["Unique_Item_Requests"], CONTROLLED)])
        denied = (row for row in sums if row[1] or row[2])
        return self._customers(sorted(denied, key=lambda row: (-row[1], -row[2], row[0])))

    def titles(self) -> list[tuple[Any, ...]]:
        """Name, id and the two metrics. Denials that name no title share one row without a name."""
        rows = self.period.usage(self.scope.institution).by_people().with_any(_DENIALS)
        return sorted(rows.sums(["title__name", "title__key"], _DENIALS), key=lambda r: (-r[2], -r[3], r[1] or ""))

    def sheet(self) -> Sheet:
        if self.scope.institution is None:
            cells = map(Customer.cells, self.institutions)
            return Sheet(
                "denials-by-institution", header_of("Denials", self.period, None), self.tables["institution"], cells
            )
        rows = [[name, key and f"{self.platform.key}:{key}", *figures] for name, key, *figures in self.titles()]
        header = header_of("Denials", self.period, self.scope.institution)
        return Sheet("denials-by-title", header, self.tables["title"], rows)


def _requests_by(key: str, rows: Rows) -> list[tuple[Any, ...]]:
    """The most Unique_Item_Requests first."""
    return sorted((row for row in rows.sums([key], _REQUESTS) if row[1]), key=lambda row: (-row[2], row[0]))
