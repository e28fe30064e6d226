"""What every endpoint of /api/v1/ shares. None of it is a DRF default, because the COUNTER API has its own ways."""

import logging
from typing import Any, cast

from django.db.models import Q, QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import OpenApiParameter
from rest_framework import authentication, exceptions, generics, pagination, permissions, renderers, views
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.authentication import CallerThrottle, UserTokenAuthentication
from reports.core import diagnosis
from reports.core.errors import UserError
from reports.core.web.negotiation import AlwaysJson
from reports.counter.vocabulary import WORLD_ID
from reports.models import Partner, Platform, User
from reports.models.tokens import UserToken
from reports.usage.access import Scope, readable_platforms
from reports.usage.content import Content
from reports.usage.parameters import ParameterError

logger = logging.getLogger(__name__)

_NO_TOKEN = "Send a token as `Authorization: Bearer TOKEN`. A source's token only sends logs and events."
PLATFORM = OpenApiParameter("platform", str, description="The platform's id. Needed only if you have several.")
CUSTOMER = OpenApiParameter(
    "customer_id",
    str,
    description=f"An institution, or {WORLD_ID} for The World. "
    "By default a publisher gets The World, and a librarian their only institution.",
)
PARTNER = OpenApiParameter(
    "partner", str, description="Only this partner's content. A partner's people need it only if they have several."
)


class WithinScope(permissions.BasePermission):
    message = "The token's scope does not allow this."

    def has_permission(self, request: Request, view: Any) -> bool:
        if isinstance(request.auth, UserToken) and request.method not in permissions.SAFE_METHODS:
            return request.auth.scope == UserToken.Scope.WRITE
        return request.user.is_authenticated


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def describe_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error is `{"detail": a sentence}`, with `fields` where parameters are at fault."""
    if isinstance(error, UserError):
        headers = {"Retry-After": "60"} if error.http_status == 503 else None
        at_fault = {"fields": error.fields} if isinstance(error, ParameterError) else {}
        return Response({"detail": str(error), **at_fault}, status=error.http_status, headers=headers)
    if diagnosis.is_transient(error):
        logger.error("%s", diagnosis.explain(error))
        detail = "The server cannot use its database or storage just now. Try again later."
        return Response({"detail": detail}, status=503, headers={"Retry-After": "60"})
    if isinstance(error, exceptions.NotAuthenticated):
        error.detail = exceptions.ErrorDetail(_NO_TOKEN)
    response = views.exception_handler(error, context)
    if response and isinstance(error, exceptions.ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {"request": error.detail}
        sentences = (f"{name}: {' '.join(map(str, problems))}" for name, problems in fields.items())
        response.data = {"detail": " ".join(sentences), "fields": fields}
    return response


class ApiView(generics.GenericAPIView):
    """For a person's token or session. What the caller may not see gives 404, as if it did not exist."""

    authentication_classes = (UserTokenAuthentication, authentication.SessionAuthentication)
    permission_classes = (WithinScope,)
    throttle_classes = (CallerThrottle,)
    renderer_classes = (renderers.JSONRenderer,)
    content_negotiation_class = AlwaysJson
    filter_backends = (DjangoFilterBackend,)
    pagination_class = Pages
    # Set it only where usage is read through `scope().rows`, and the catalog through `content()`.
    open_to_partners = False

    def get_exception_handler(self) -> Any:
        return describe_error

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "%00" in request.get_full_path():
            raise UserError("The URL holds a null character.")  # PostgreSQL cannot compare with one.

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        response["Cache-Control"] = "private, no-store"
        return super().finalize_response(request, response, *args, **kwargs)

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def platform(self) -> Platform:
        """The one that `?platform=` names, where the caller has a role."""
        return self._choose(readable_platforms(self.user, as_partner=self.open_to_partners))

    def analysed_platform(self) -> Platform:
        """The one that `?platform=` names, where the caller is publisher or analyst."""
        return self._choose(self.user.analysed_platforms())

    def managed_platform(self, key: str | None = None) -> Platform:
        """The one that `key` or `?platform=` names, where the caller is publisher."""
        return self._choose(self.user.managed_platforms(), key)

    def _choose(self, platforms: QuerySet[Platform], key: str | None = None) -> Platform:
        key = key or self.request.query_params.get("platform")
        found = list((platforms.filter(key=key) if key else platforms).select_related("provider"))
        if not found:
            raise exceptions.NotFound("You have no such platform.")
        if len(found) > 1:
            raise UserError(f"Name a platform with ?platform=: {', '.join(each.key for each in found)}.")
        return found[0]

    def content(self) -> Content:
        """The catalog that the caller may see, on the platform that `?platform=` names."""
        world = Scope(self.platform(), None, self.user)
        return Content(world.platform, self._partner(world))

    def _partner(self, world: Scope, *, wants_world: bool = False) -> Partner | None:
        """The one that `?partner=` names, or the caller's own if they have no other role that serves."""
        if not self.open_to_partners:
            return None
        found = world.readable_partners()
        if key := self.request.query_params.get("partner"):
            found = found.filter(key=key)
            if not found:
                raise exceptions.NotFound("You have no such partner.")
        elif world.reads_world or (not wants_world and world.readable().exists()):
            return None
        if len(found) > 1:
            raise UserError(f"Name a partner with ?partner=: {', '.join(each.key for each in found)}.")
        return found.first()

    def scope(self, platform: Platform | None = None) -> Scope:
        """Whose usage `?customer_id=` names, on this platform or the one that `?platform=` names."""
        world = Scope(platform or self.platform(), None, self.user)
        customer_id = self.request.query_params.get("customer_id")
        if partner := self._partner(world, wants_world=customer_id == WORLD_ID):
            if customer_id and customer_id != WORLD_ID:
                raise exceptions.NotFound("A partner's usage is The World's, and no institution's.")
            return Scope(world.platform, None, self.user, partner)
        if customer_id == WORLD_ID or (not customer_id and world.reads_all):
            if not world.is_readable():
                raise exceptions.PermissionDenied("This platform does not share its global usage.")
            return world
        named = Q(customer_id=customer_id) if customer_id else Q(pk__in=self.user.own_institutions())
        found = list(world.readable().filter(named))
        if not found:
            raise exceptions.NotFound("You have no such institution.")
        if len(found) > 1:
            raise UserError(f"Name an institution with ?customer_id=: {', '.join(each.customer_id for each in found)}.")
        return Scope(world.platform, found[0], self.user)
