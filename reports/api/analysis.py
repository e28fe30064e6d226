"""What the analyses share: each is a page, that page's download, and an endpoint with the same parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.plumbing import build_basic_type
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from reports.api.base import CUSTOMER, PLATFORM, ApiView
from reports.core.errors import UserError
from reports.formats import CONTENT_TYPES
from reports.formats.sheets import Columns, Sheet, SheetQuery
from reports.usage.access import Scope
from reports.usage.parameters import Parameters

TAGS = ["analyses"]
_HEADER = {
    "type": "object",
    "properties": {"Report_Name": {"type": "string"}, "Warnings": {"type": "array", "items": {"type": "string"}}},
    "required": ["Report_Name"],
    "additionalProperties": {"oneOf": [{"type": "string"}, {"type": "integer"}, {"type": "array", "items": {}}]},
}


class Analysis(ABC):
    query: type[SheetQuery]
    tables: dict[str, Columns]

    def __init__(self, scope: Scope, parameters: Parameters) -> None:
        self.scope, self.platform, self.asked = scope, scope.platform, self.query.read(parameters)

    @abstractmethod
    def sheet(self) -> Sheet: ...

    def download(self) -> HttpResponse:
        return self.sheet().response(self.asked["format"])


def describes_sheet(summary: str, parameters: list[Any], *tables: Columns, accepted: Any = None) -> Callable[..., Any]:
    """`tables` are those that the endpoint can answer with, and `accepted` is its answer while it is still working."""
    items = {"type": "array", "items": {"anyOf": [_row_schema(columns) for columns in tables]}}
    parts = {"Report_Header": _HEADER, "Report_Items": items}
    responses: dict[Any, Any] = {(200, kind.partition(";")[0]): OpenApiTypes.BINARY for kind in CONTENT_TYPES.values()}
    responses[200, "application/json"] = {"type": "object", "properties": parts, "required": list(parts)}
    responses |= {202: accepted} if accepted else {}
    return extend_schema(summary=summary, tags=TAGS, parameters=[PLATFORM, *parameters], responses=responses)


def _row_schema(columns: Columns) -> dict[str, Any]:
    cells = {name: {**(build_basic_type(kind) or {}), "nullable": True} for name, kind in columns.items()}
    return {"type": "object", "properties": cells, "required": list(cells), "additionalProperties": False}


class AnalysisView(ApiView):
    pagination_class: Any = None

    def institution_scope(self) -> Scope:
        scope = self.scope()
        if scope.institution is None:
            raise UserError("Name an institution with ?customer_id=.")
        return scope

    def provider_scope(self) -> Scope:
        return Scope(self.analysed_platform(), None, self.user)


def analysis_endpoint(name: str, analysis: type[Analysis], summary: str, scope: Callable[[Any], Scope]) -> URLPattern:
    """Its endpoint. `scope` is given the view, and decides whose usage it is."""
    whose = [] if scope is AnalysisView.provider_scope else [CUSTOMER]

    class Endpoint(AnalysisView):
        @describes_sheet(summary, [*whose, analysis.query], *analysis.tables.values())
        def get(self, request: Request) -> HttpResponse:
            return analysis(scope(self), request.GET).download()

    return path(f"{name}/", Endpoint.as_view(), name=name)
