"""What the endpoints of the analyses share. Each answers with the same table as its page's download."""

from collections.abc import Callable, Sequence
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions

from reports.api.base import PLATFORM, ApiView
from reports.core.errors import UserError
from reports.formats.sheets import FORMATS
from reports.models import Institution, Platform

YEAR = OpenApiParameter("year", int, description="By default the newest that has published usage.")
SPAN = [
    OpenApiParameter("from", str, description="The first month, as yyyy-mm. By default eleven before the last."),
    OpenApiParameter("to", str, description="The last month, as yyyy-mm. By default the newest published one."),
]


def table(names: Sequence[str]) -> OpenApiParameter:
    return OpenApiParameter("table", str, enum=list(names), default=names[0])


def describes_sheet(summary: str, *more: OpenApiParameter, **options: Any) -> Callable[..., Any]:
    file_format = OpenApiParameter("format", str, enum=list(FORMATS), default=FORMATS[0])
    asks = [PLATFORM, *more, file_format]
    return extend_schema(summary=summary, tags=["Insights"], parameters=asks, responses=OpenApiTypes.OBJECT, **options)


class AnalysisView(ApiView):
    pagination_class: Any = None

    def institution(self, platform: Platform) -> Institution:
        if institution := self.audience(platform):
            return institution
        raise UserError("Name an institution with ?customer_id=.")

    def is_own(self, institution: Institution) -> bool:
        return self.user.own_institutions().filter(pk=institution.pk).exists()

    def own_institution(self, platform: Platform) -> Institution:
        institution = self.audience(platform)
        if not (institution and self.is_own(institution)):
            raise exceptions.NotFound("Only an institution's own users see its holdings and costs.")
        return institution
