"""Who may read whose usage, on pages, in both APIs and in jobs. An outsider gets 404, which does not tell what exists.

URLs hold our own numbers, because platform ids and customer ids may contain anything, `/` included.
"""

from collections.abc import Callable, Sequence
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
from reports.models import Institution, Month, Partner, Platform, User
from reports.usage.content import Content
from reports.usage.rows import Rows

View = Callable[..., HttpResponseBase]
WORLD, PARTNER = "world", "partner-"
# The names of routes, as `usage_path` and `analysis_path` declare them.
_OPEN_TO_PARTNERS: set[str] = set()
_CLOSED_TO_ANALYSTS: set[str] = set()
_ANALYSES: set[str] = set()


class IdConverter(IntConverter):
    regex = "[0-9]{1,18}"  # Fits every database's integer.


class AudienceConverter(StringConverter):
    regex = f"{WORLD}|{IdConverter.regex}|{PARTNER}{IdConverter.regex}"


register_converter(IdConverter, "id")
register_converter(AudienceConverter, "audience")


def readable_platforms(user: User, *, as_partner: bool = False) -> QuerySet[Platform]:
    """Those on which they have a role. That of a partner's person counts only with `as_partner`."""
    own = user.own_institutions().values("provider")
    partnered = user.own_partners().values("platform") if as_partner else []
    return Platform.objects.filter(
        Q(provider__in=user.analysed_providers()) | Q(provider__in=own) | Q(pk__in=partnered)
    )


def shares_world(platform: Platform, *, harvester: bool = False) -> bool:
    """Whether its customers get The World. A public page opens it to their people, but not to harvesters."""
    return platform.global_reports or (platform.public_usage and not harvester)


@dataclass
class Scope:
    """A platform, and whose usage of it a user is looking at: an institution's, or with None The World's.

    With a partner it is The World's use of that partner's content. `rows` and `content` hold that limit.
    """

    platform: Platform
    institution: Institution | None
    user: User | None = None
    partner: Partner | None = None

    @property
    def name(self) -> str:
        whose = self.institution or self.partner
        return whose.name if whose else WORLD_NAME

    @cached_property
    def content(self) -> Content:
        return Content(self.platform, self.partner)

    def rows(self, months: Sequence[Month]) -> Rows:
        return self.content.limit(Rows.of(months, self.institution))

    @property
    def customer_id(self) -> str:
        return self.institution.customer_id if self.institution else WORLD_ID

    @cached_property
    def is_publisher(self) -> bool:
        return bool(self.user and self.user.manages(self.platform))

    @cached_property
    def reads_all(self) -> bool:
        """Whether the user is the provider's publisher or analyst."""
        return bool(self.user and self.user.analyses(self.platform))

    @cached_property
    def is_analyst_only(self) -> bool:
        """Whether no other role than an analyst's lets the user read this usage."""
        if not self.user or self.is_publisher or not self.reads_all:
            return False
        others = self.user.readable_institutions(as_analyst=False).filter(provider_id=self.platform.provider_id)
        if self.institution:
            return not others.filter(pk=self.institution.pk).exists()
        return not (shares_world(self.platform) and others.exists())

    def opens(self, route: str) -> bool:
        """Whether a `usage_path` serves this scope."""
        if self.partner:
            return route in _OPEN_TO_PARTNERS
        return not (route in _CLOSED_TO_ANALYSTS and self.is_analyst_only)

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
        return bool(self.institution) or (self.reads_all and not self.partner)

    def is_readable(self) -> bool:
        if not (self.user and self.user.is_active):
            return False
        if self.partner:
            return self.readable_partners().filter(pk=self.partner.pk).exists()
        return self.readable().filter(pk=self.institution.pk).exists() if self.institution else self.reads_world

    @cached_property
    def reads_world(self) -> bool:
        return self.reads_all or (shares_world(self.platform) and self.readable().exists())

    def readable(self) -> QuerySet[Institution]:
        """The institutions whose usage of this platform the user may read."""
        readable = self.user.readable_institutions() if self.user else Institution.objects.none()
        return readable.filter(provider_id=self.platform.provider_id)

    def readable_partners(self) -> QuerySet[Partner]:
        if self.reads_all:
            return self.platform.partners.all()
        return self.user.own_partners().filter(platform=self.platform) if self.user else Partner.objects.none()

    def can_switch(self) -> bool:
        return not self.partner and (self.reads_world or self.readable()[:2].count() > 1)

    def require_institution(self) -> Institution:
        """For a page that The World does not have."""
        if self.institution is None:
            raise Http404
        return self.institution

    def require_own(self) -> Institution:
        if not self.is_own:
            raise Http404("Only an institution's own users see its holdings and costs.")
        return self.require_institution()

    def as_fields(self) -> dict[str, Any]:
        """Of what a person keeps in this scope, such as a saved report."""
        return {"platform": self.platform, "institution": self.institution, "partner": self.partner, "user": self.user}

    def url(self, name: str, *args: Any) -> str:
        world = f"{PARTNER}{self.partner.pk}" if self.partner else WORLD
        return reverse(name, args=[self.platform.pk, self.institution.pk if self.institution else world, *args])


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
    manages: bool  # On a platform's page: False for an analyst.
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
    return _provider_path(route, view, name)


def analysis_path(route: str, view: View, name: str) -> URLPattern:
    """As `platform_path`, and analysts may read it too. It must show no key, log line or reader."""
    _ANALYSES.add(name)
    return _provider_path(route, view, name)


def is_analysis(route: str) -> bool:
    return route in _ANALYSES


def _provider_path(route: str, view: View, name: str) -> URLPattern:
    @wraps(view)
    def guarded(request: PageRequest, platform: int, **arguments: Any) -> HttpResponseBase:
        reads = is_analysis(name) and request.method in ("GET", "HEAD")
        platforms = request.user.analysed_platforms() if reads else request.user.managed_platforms()
        request.platform = get_object_or_404(platforms.select_related("provider"), pk=platform)
        request.manages = not reads or request.user.manages(request.platform)
        return view(request, request.platform, **arguments)

    return path(f"manage/<id:platform>/{route}", login_required(explains_refusals(guarded)), name=name)


def usage_path(route: str, view: View, name: str, *, partners: bool = False, analysts: bool = True) -> URLPattern:
    """For whoever may read an audience's usage. Calls `view(request, scope, ...)`.

    Open it to `partners` only if it reads usage through `scope.rows`, and the catalog through `scope.content`.
    Close it to `analysts` if it shows a log line or a reader.
    """
    if partners:
        _OPEN_TO_PARTNERS.add(name)
    if not analysts:
        _CLOSED_TO_ANALYSTS.add(name)
    return path(f"usage/<id:platform>/<audience:audience>/{route}", login_required(_in_scope(view, name)), name=name)


def public_path(route: str, view: View, name: str) -> URLPattern:
    """Opens a view of `usage_path`'s kind to anyone, for The World, where the platform allows that."""
    return path(f"platforms/<id:platform>/usage/{route}", _in_scope(view, name), name=name)


def _in_scope(view: View, name: str) -> View:
    @wraps(view)
    def guarded(request: PageRequest, platform: int, audience: str = "", **arguments: Any) -> HttpResponseBase:
        found = get_object_or_404(Platform.objects.select_related("provider"), pk=platform)
        institution = get_object_or_404(Institution, pk=audience) if audience.isdigit() else None
        partner = None
        if audience.startswith(PARTNER):
            partner = get_object_or_404(found.partners, pk=audience.removeprefix(PARTNER))
        scope = Scope(found, institution, request.user, partner) if audience else PublicScope(found, None)
        if not (scope.is_readable() and scope.opens(name)):
            raise Http404
        request.platform, request.scope = found, scope
        return view(request, scope, **arguments)

    return explains_refusals(guarded)
