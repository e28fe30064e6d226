"""Asking for access. Every stranger gets the same answer and no e-mail, so nobody learns who is a customer."""

import datetime as dt

from allauth.core import ratelimit
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from reports.accounts import telling
from reports.accounts.forms import AccessRequestForm
from reports.core.web.paging import page_of
from reports.models import Institution, Platform, Provider
from reports.models.self_service import AccessRequest
from reports.usage.access import PageRequest

MOST_WAITING = 500
_BETWEEN_MESSAGES = dt.timedelta(hours=6)


def ask(request: HttpRequest) -> HttpResponse:
    providers = Provider.objects.filter(pk__in=Platform.objects.values("provider"))
    if own := getattr(request, "host_provider", None):
        providers = providers.filter(pk=own)
    form = AccessRequestForm(request.POST or None, providers)
    if not form.is_valid():
        return render(request, "account/ask.html", {"form": form})
    if refusal := ratelimit.consume_or_429(request, action="ask_for_access"):
        return refusal
    given = dict(form.cleaned_data)
    provider = given.pop("provider", None) or providers.get()
    waiting = provider.access_requests
    if waiting.count() >= MOST_WAITING:
        form.add_error(None, f"Too many requests are waiting. Please write to {provider} instead.")
        return render(request, "account/ask.html", {"form": form}, status=429)
    told_lately = waiting.filter(created_at__gt=timezone.now() - _BETWEEN_MESSAGES).exists()
    if waiting.get_or_create(email=given.pop("email").lower(), defaults=given)[1] and not told_lately:
        text = "Someone asks for access to your usage reports. Invite them, or dismiss the request:"
        telling.tell_publishers(provider.platforms.earliest("pk"), "A request for access", text, "access-requests")
    messages.success(request, f"{provider} has your request. If they agree, you will get an invitation.")
    return redirect("account_login")


def _likely_institution(asked: AccessRequest) -> Institution | None:
    domain = "@" + asked.email.rpartition("@")[2]
    known = Q(contacts__icontains=f"{domain}|") | Q(contacts__iendswith=domain) | Q(roles__user__email__endswith=domain)
    known |= Q(identity_providers__in=asked.provider.identity_providers.vouching_for(asked.email))
    current = asked.provider.institutions.filter(ended_on=None, merged_into=None)
    found = list(current.filter(known).distinct()[:2])
    return found[0] if len(found) == 1 else None


def waiting_requests(request: PageRequest, platform: Platform) -> HttpResponse:
    page = page_of(request, platform.provider.access_requests.all())
    context = {"page": page, "rows": [(each, _likely_institution(each)) for each in page]}
    return render(request, "account/people/asked.html", context)


@require_POST
def dismiss(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    asked = get_object_or_404(platform.provider.access_requests, pk=pk)
    asked.delete()
    messages.success(request, f"The request of {asked.email} is dismissed. They are not told.")
    return redirect("access-requests", platform.pk)
