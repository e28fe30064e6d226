"""Who may read whose usage, on pages, in both APIs and in jobs. An outsider gets 404, which does not tell what exists.

URLs hold our own numbers, because platform ids and customer ids may contain anything, `/` included.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import URLPattern, path, register_converter, reverse
from django.urls.converters import IntConverter, StringConverter

from reports.core.errors import UserError
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Institution, Platform, User

View = Callable[..., HttpResponseBase]
WORLD = "world"


class IdConverter(IntConverter):
    regex = "[0-9]{1,18}"  # Fits every database's integer.


class AudienceConverter(StringConverter):
    regex = f"{WORLD}|{IdConverter.regex}"


register_converter(IdConverter, "id")
register_converter(AudienceConverter, "audience")


def readable_platforms(user: User) -> QuerySet[Platform]:
    """Those on which they are publisher, librarian or manager."""
    own = user.own_institutions().values("provider")
    return Platform.objects.filter(Q(provider__in=user.managed_providers()) | Q(provider__in=own))


def shares_world(platform: Platform, *, harvester: bool = False) -> bool:
    """Whether its customers get The World. A public page opens it to their people, but not to harvesters."""
    return platform.global_reports or (platform.public_usage and not harvester)


@dataclass
class Scope:
    """A platform, and whose usage of it a user is looking at: an institution's, or with None The World's."""

    platform: Platform
    institution: Institution | None
    user: User | None = None

    @property
    def name(self) -> str:
        return self.institution.name if self.institution else WORLD_NAME

    @property
    def customer_id(self) -> str:
        return self.institution.customer_id if self.institution else WORLD_ID

    @cached_property
    def is_publisher(self) -> bool:
        return bool(self.user and self.user.manages(self.platform))

    @cached_property
    def is_own(self) -> bool:
        """Whether the user is librarian or manager at this very institution."""
        return bool(self.user and self.institution and self.user.roles.filter(institution=self.institution).exists())

    @cached_property
    def hides_members(self) -> bool:
        """A librarian at a consortium reads only its total."""
        return bool(self.user and self.institution and not self.user.reads_members(self.institution))

    @property
    def sees_reasons(self) -> bool:
        """The reason for a restatement of The World may name another customer."""
        return bool(self.institution) or self.is_publisher

    def is_readable(self) -> bool:
        if not (self.user and self.user.is_active):
            return False
        return self.readable().filter(pk=self.institution.pk).exists() if self.institution else self.reads_world

    @cached_property
    def reads_world(self) -> bool:
        return self.is_publisher or (shares_world(self.platform) and self.readable().exists())

    def readable(self) -> QuerySet[Institution]:
        """The institutions whose usage of this platform the user may read."""
        readable = self.user.readable_institutions() if self.user else Institution.objects.none()
        return readable.filter(provider_id=self.platform.provider_id)

    def can_switch(self) -> bool:
        return self.reads_world or self.readable()[:2].count() > 1

    def require_institution(self) -> Institution:
        """For a page that The World does not have."""
        if self.institution is None:
            raise Http404
        return self.institution

    def require_own(self) -> Institution:
        if not self.is_own:
            raise Http404("Only an institution's own users see its holdings and costs.")
        return self.require_institution()

    def url(self, name: str, *args: Any) -> str:
        return reverse(name, args=[self.platform.pk, self.institution.pk if self.institution else WORLD, *args])


class PublicScope(Scope):
    """The World, on the pages of a platform that lets anyone download it."""

    def is_readable(self) -> bool:
        return self.platform.public_usage

    def url(self, name: str, *args: Any) -> str:
        return reverse("public-usage" if name == "builder" else f"public-{name}", args=[self.platform.pk, *args])


class PageRequest(HttpRequest):
    """A request to one of the routes below."""

    user: User
    platform: Platform
    scope: Scope
    htmx: Any


def explains_refusals(view: View) -> View:
    """Shows a UserError as a page. The routes below do so by themselves."""

    @wraps(view)
    def explained(request: HttpRequest, *arguments: Any, **named: Any) -> HttpResponseBase:
        try:
            return view(request, *arguments, **named)
        except UserError as error:
            return render(request, "refused.html", {"refusal": error}, status=error.http_status)

    return explained


def platform_path(route: str, view: View, name: str) -> URLPattern:
    """For a provider's publishers, and staff. Calls `view(request, platform, ...)`."""

    @wraps(view)
    def guarded(request: PageRequest, platform: int, **arguments: Any) -> HttpResponseBase:
        request.platform = get_object_or_404(request.user.managed_platforms().select_related("provider"), pk=platform)
        return view(request, request.platform, **arguments)

    return path(f"manage/<id:platform>/{route}", login_required(explains_refusals(guarded)), name=name)


def usage_path(route: str, view: View, name: str) -> URLPattern:
    """For whoever may read an audience's usage. Calls `view(request, scope, ...)`."""
    return path(f"usage/<id:platform>/<audience:audience>/{route}", login_required(_in_scope(view)), name=name)


def public_path(route: str, view: View, name: str) -> URLPattern:
    """Opens a view of `usage_path`'s kind to anyone, for The World, where the platform allows that."""
    return path(f"platforms/<id:platform>/usage/{route}", _in_scope(view), name=name)


def _in_scope(view: View) -> View:
    @wraps(view)
    def guarded(request: PageRequest, platform: int, audience: str = "", **arguments: Any) -> HttpResponseBase:
        found = get_object_or_404(Platform.objects.select_related("provider"), pk=platform)
        institution = get_object_or_404(Institution, pk=audience) if audience.isdigit() else None
        scope = Scope(found, institution, request.user) if audience else PublicScope(found, None)
        if not scope.is_readable():
            raise Http404
        request.platform, request.scope = found, scope
        return view(request, scope, **arguments)

    return explains_refusals(guarded)
