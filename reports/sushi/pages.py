"""The pages on which a provider's publishers see who harvests, and what goes wrong."""

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from reports.core.web.paging import page_of, search_text
from reports.models import Platform
from reports.models.harvests import Harvest
from reports.sushi.links import base_url
from reports.usage.access import PageRequest


def _harvests(platform: Platform, only_exceptions: bool) -> QuerySet[Harvest]:
    """A call that failed before its platform was known shows on each of the provider's."""
    found = Harvest.objects.filter(Q(platform=platform) | Q(platform=None))
    return found.exclude(exceptions=[]) if only_exceptions else found


def latest_harvests(request: PageRequest, platform: Platform) -> HttpResponse:
    only_exceptions = bool(request.GET.get("exceptions"))
    customers = platform.provider.institutions.all()
    if search := search_text(request):
        customers = customers.filter(Q(name__icontains=search) | Q(customer_id=search))
    latest = _harvests(platform, only_exceptions).filter(institution=OuterRef("pk")).values("pk")[:1]
    harvests = Harvest.objects.filter(pk__in=customers.annotate(latest=Subquery(latest)).values("latest"))
    context = {
        "page": page_of(request, harvests.select_related("institution")),
        "only_exceptions": only_exceptions,
        "search": search,
        "base_url": base_url(platform),
    }
    return render(request, "sushi/latest.html", context)


def customer_harvests(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    only_exceptions = bool(request.GET.get("exceptions"))
    customer = get_object_or_404(platform.provider.institutions, pk=pk)
    page = page_of(request, _harvests(platform, only_exceptions).filter(institution=customer))
    context = {"page": page, "only_exceptions": only_exceptions, "customer": customer}
    return render(request, "sushi/customer.html", context)
