"""Where open content is read, and which institutions were refused content."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import pycountry
from django.db.models import Count, Q, QuerySet, Sum

from reports.formats.sheets import Sheet, about
from reports.models import Institution, Membership, Usage
from reports.usage.spans import CONTROLLED, DENIED, Span

_REQUEST_COLUMNS = ("Total_Item_Requests", "Unique_Item_Requests")
_DENIAL_COLUMNS = ("No_License", "Limit_Exceeded")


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
        return [self.institution.name, self.institution.customer_id, self.institution.country, self.consortium]


class Reach:
    """Requests for content that was Open when it was used."""

    PARTS = ("countries", "institutions")

    def __init__(self, span: Span) -> None:
        self.span = span
        self.world = span.usage(None, "summary").filter(access_type="Open", total_item_requests__gt=0)

    @cached_property
    def countries(self) -> list[Country]:
        """They add up to The World. An unknown country comes last."""
        rows = _requests_by("country", self.world)
        found = [Country(_country_name(code), code, *figures) for code, *figures in rows]
        return sorted(found, key=lambda country: not country.code)

    @cached_property
    def institutions(self) -> list[Customer]:
        rows = _of_each(self.span).filter(access_type="Open", total_item_requests__gt=0)
        return _customers(self.span, _requests_by("audience", rows))

    def totals(self) -> dict[str, int]:
        return self.world.aggregate(
            unique=Sum("unique_item_requests", default=0),
            unattributed=Sum("unique_item_requests", filter=Q(attributed=False), default=0),
            countries=Count("country", distinct=True, filter=~Q(country="")),
        )

    def sheet(self, part: str) -> Sheet:
        header = about(f"Reach of open content: {part}", self.span, None, self.span.warnings())
        if part == "countries":
            return Sheet("reach-countries", header, ("Country", "Country_Code", *_REQUEST_COLUMNS), self.countries)
        return _customer_sheet("reach-institutions", header, _REQUEST_COLUMNS, self.institutions)


class Leads:
    """Denials by institution, the most No_License first, beside what each already uses under licence."""

    def __init__(self, span: Span) -> None:
        self.span = span

    @cached_property
    def institutions(self) -> list[Customer]:
        rows = _of_each(self.span).values_list("audience")
        sums = rows.annotate(
            not_licensed=Sum("no_license"),
            over_limit=Sum("limit_exceeded"),
            controlled=Sum("unique_item_requests", filter=CONTROLLED, default=0),
        )
        denied = sums.filter(Q(not_licensed__gt=0) | Q(over_limit__gt=0))
        return _customers(self.span, denied.order_by("-not_licensed", "-over_limit", "audience"))

    def titles(self, institution: Institution) -> list[tuple[Any, ...]]:
        """Name, id and the two metrics. Denials that name no title share one row without a name."""
        rows = self.span.usage(institution, "title").filter(DENIED).values_list("title__name", "title__key")
        sums = rows.annotate(not_licensed=Sum("no_license"), over_limit=Sum("limit_exceeded"))
        return list(sums.order_by("-not_licensed", "-over_limit", "title__key"))

    def sheet(self, institution: Institution | None) -> Sheet:
        header = about("Denials", self.span, institution, self.span.warnings())
        if institution is None:
            columns = (*_DENIAL_COLUMNS, "Controlled_Unique_Item_Requests")
            return _customer_sheet("denials-by-institution", header, columns, self.institutions)
        prefix = self.span.platform.key
        rows = [[name, key and f"{prefix}:{key}", *figures] for name, key, *figures in self.titles(institution)]
        return Sheet("denials-by-title", header, ("Title", "Proprietary_ID", *_DENIAL_COLUMNS), rows)


def _requests_by(key: str, rows: QuerySet[Usage]) -> Iterable[Any]:
    sums = rows.values_list(key).annotate(requests=Sum("total_item_requests"), unique=Sum("unique_item_requests"))
    return sums.order_by("-unique", key)


def _of_each(span: Span) -> QuerySet[Usage]:
    institutions = Institution.objects.filter(provider=span.platform.provider_id)
    return Usage.objects.of_each(span.months, institutions, level="summary").filter(access_method="Regular")


def _customers(span: Span, rows: Iterable[tuple[Any, ...]]) -> list[Customer]:
    provider = span.platform.provider_id
    institutions = Institution.objects.filter(provider=provider).in_bulk()
    consortia = set(Membership.objects.filter(consortium__provider=provider).values_list("consortium", flat=True))
    return [Customer(institutions[pk], pk in consortia, figures) for pk, *figures in rows]


def _customer_sheet(name: str, header: dict[str, Any], metrics: Iterable[str], customers: list[Customer]) -> Sheet:
    columns = ("Institution_Name", "Customer_ID", "Country_Code", "Consortium", *metrics)
    return Sheet(name, header, columns, [[*customer.cells(), *customer.figures] for customer in customers])


def _country_name(code: str) -> str:
    country = pycountry.countries.get(alpha_2=code) if code else None
    return getattr(country, "common_name", country.name) if country else code or "Unknown"
