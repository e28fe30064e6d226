"""Where a person lands, and how they move between platforms and institutions."""

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render

from reports.core.web.paging import page_of, search_text
from reports.models import Platform, User
from reports.portal import menu
from reports.usage.access import PageRequest, Scope

SHARED_PAGES = ("dashboard", "titles", "databases", "items", "ai", "builder", "alerts")


def own_scopes(user: User) -> list[Scope]:
    institutions = user.own_institutions().prefetch_related("provider__platforms")
    scopes = [Scope(platform, each, user) for each in institutions for platform in each.provider.platforms.all()]
    return scopes + [Scope(each.platform, None, user, each) for each in user.own_partners().select_related("platform")]


@login_required
def start(request: PageRequest) -> HttpResponse:
    platforms, scopes = request.user.analysed_platforms()[:2], own_scopes(request.user)
    if not platforms and (request.user.is_staff or request.user.managed_providers().exists()):
        return redirect("setup-start")
    if len(platforms) + len(scopes) != 1:
        return redirect("places")
    return redirect("platform-home", platforms[0].pk) if platforms else redirect(scopes[0].url("dashboard"))


@login_required
def places(request: PageRequest) -> HttpResponse:
    context = {
        "platforms": request.user.analysed_platforms().select_related("provider"),
        "scopes": [(scope, scope.url("dashboard")) for scope in own_scopes(request.user)],
    }
    return render(request, "portal/places.html", context)


def platform_home(request: PageRequest, platform: Platform) -> HttpResponse:
    return redirect(menu.links(platform)[0].url) if request.manages else global_usage(request, platform)


def global_usage(request: PageRequest, platform: Platform) -> HttpResponse:
    return redirect(Scope(platform, None).url("dashboard"))


def switch(request: PageRequest, scope: Scope) -> HttpResponse:
    """The other audiences that the user may read, each with a link to the same kind of page."""
    route = request.GET.get("route") if request.GET.get("route") in SHARED_PAGES else "dashboard"
    text = search_text(request)
    found = scope.readable().filter(Q(name__icontains=text) | Q(customer_id__icontains=text))
    page = page_of(request, found)
    context = {
        "page": page,
        "route": route,
        "choices": [(each, Scope(scope.platform, each).url(str(route))) for each in page],
        "world": Scope(scope.platform, None).url(str(route)) if scope.reads_world else "",
    }
    return render(request, "portal/switch.html", context)
