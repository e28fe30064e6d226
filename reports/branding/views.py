"""The pages on which a publisher brands the portal, and the files that carry the look."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST, require_safe

from reports.accounts import telling
from reports.accounts.sso.setup import telling_of_a_move
from reports.branding.forms import BrandForm, HostNameForm
from reports.core import palette
from reports.core.errors import UserError
from reports.core.web import hosts
from reports.models import Platform
from reports.models.brands import Brand
from reports.usage.access import PageRequest

_for_good = cache_control(public=True, max_age=365 * 24 * 3600, immutable=True)  # Another look has another URL.


def look(request: PageRequest, platform: Platform) -> HttpResponse:
    brand = Brand.objects.filter(provider=platform.provider).first() or Brand(provider_id=platform.provider_id)
    form = BrandForm(request.POST or None, request.FILES or None, instance=brand)
    if not form.is_valid():
        return render(request, "branding/look.html", {"form": form})
    form.save()
    messages.success(request, "The portal’s name and look are saved.")
    return redirect("portal-look", platform.pk)


def host_names(request: PageRequest, platform: Platform) -> HttpResponse:
    form = HostNameForm(request.POST or None)
    if form.is_valid():
        name, is_portal = form.cleaned_data["name"], form.cleaned_data["use"] == "portal"
        try:
            with telling_of_a_move(request):
                host = hosts.claim(platform.provider, name, request.user, is_portal)
        except UserError as error:
            form.add_error("name", str(error))
        else:
            if not host.approved:
                telling.ask_staff(platform, f"the host name {host}", "host-names")
            messages.success(request, f"{host} {'is in use' if host.approved else 'waits for the approval of staff'}.")
            return redirect("host-names", platform.pk)
    context = {"form": form, "hosts": platform.provider.host_names.all(), "origin": hosts.origin(platform.provider)}
    return render(request, "branding/host_names.html", context)


@require_POST
def approve_host_name(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    if not request.user.is_staff:
        raise Http404
    host = get_object_or_404(platform.provider.host_names, pk=pk)
    with telling_of_a_move(request):
        hosts.approve(host)
    messages.success(request, f"{host} is in use.")
    return redirect("host-names", platform.pk)


@require_POST
def remove_host_name(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    host = get_object_or_404(platform.provider.host_names, pk=pk)
    if request.get_host().lower().partition(":")[0] == host.name:
        raise UserError(f"You are using {host} now. Sign in at {hosts.origin(None)} to remove it.")
    with telling_of_a_move(request):
        host.delete()
    messages.success(request, f"{host} is removed.")
    return redirect("host-names", platform.pk)


@require_safe
@_for_good
def stylesheet(request: HttpRequest, digits: str) -> HttpResponse:
    """A file of its own, because the content security policy allows no style in a page."""
    colour = f"#{digits}"
    context = {"colour": colour, "light": palette.light(colour), "dark": palette.dark(colour)}
    return render(request, "branding/colours.css", context, content_type="text/css")


@require_safe
@_for_good
def logo(request: HttpRequest, provider: int, digest: str) -> HttpResponse:
    """Any digest gives today's logo, so that older e-mail still shows one."""
    brand = get_object_or_404(Brand, provider=provider, logo__isnull=False)
    return HttpResponse(bytes(brand.logo or b""), "image/png")
