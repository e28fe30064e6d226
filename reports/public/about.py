"""A platform's public page: its usage where that is public, and its records in the style of the COUNTER Registry."""

import pycountry
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from reports.counter.releases import RELEASES
from reports.models import Platform
from reports.public.pages import overview
from reports.sushi import links
from reports.sushi.listings import limits_note, open_notices
from reports.usage.access import PublicScope


def about(request: HttpRequest, platform: int) -> HttpResponse:
    found = get_object_or_404(Platform.objects.select_related("provider").prefetch_related("api_services"), pk=platform)
    services = {service.release: service for service in found.api_services.all()}
    listed = {"5.1": found.r51_reports, "5": found.r5_reports}
    releases = [
        {
            "number": number,
            "url": links.base_url(found, number) + links.release_path(number),
            "service": services.get(number),
            "limits": limits_note(services.get(number)),
            "reports": list(filter(None, map(release.find, listed[number]))) or release.for_hosts(found.host_types),
        }
        for number, release in RELEASES.items()
    ]
    context = {
        "platform": found,
        "country": pycountry.countries.get(alpha_2=found.country) if found.country else None,
        "newest": found.months.published().last(),
        "releases": releases,
        "notices": open_notices(found),
        "past_notices": found.notifications.filter(end_date__lt=found.today())[:10],
        "editions": found.editions.filter(public=True),
    }
    usage = overview(PublicScope(found, None)) if found.public_usage else {}
    return render(request, "public/about.html", context | usage)
