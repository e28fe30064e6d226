"""What the endpoints that take logs and events share."""

from collections.abc import Collection
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from ingest.intake import logs
from ingest.models import Source
from ingest.models.uploads import SourceToken
from reports.api.authentication import BearerScheme, TokenAuthentication
from reports.api.base import ApiView, WithinScope

SOURCE = OpenApiParameter("source", str, description="With a person's token: the source's name, `default` if left out.")


class SourceTokenAuthentication(TokenAuthentication):
    model = SourceToken


class SourceScheme(BearerScheme):
    target_class = SourceTokenAuthentication  # type: ignore[assignment]
    name = "sourceToken"


class WithinSourceScope(WithinScope):
    def has_permission(self, request: Request, view: Any) -> bool:
        if isinstance(request.auth, SourceToken):
            return request.auth.scope in view.source_scopes
        return super().has_permission(request, view)


class SourceView(ApiView):
    """Also takes a source's token, if it has one of `source_scopes`. There is no user then."""

    authentication_classes = (SourceTokenAuthentication, *ApiView.authentication_classes)  # type: ignore[assignment]
    permission_classes = (WithinSourceScope,)
    source_scopes: Collection[str] = ()

    @property
    def source_token(self) -> SourceToken | None:
        return self.request.auth if isinstance(self.request.auth, SourceToken) else None

    def source(self) -> Source:
        """The token's own source, or the one that a publisher names with `?platform=` and `?source=`."""
        if self.source_token:
            return self.source_token.source
        return logs.find_source(self.managed_platform(), self.request.query_params.get("source", ""))
