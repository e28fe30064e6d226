"""A provider's institutions, with their ranges and memberships."""

from contextlib import suppress
from urllib.parse import urlencode

from django.db.models import Count, Max, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from ingest.setup.views.credentials import CredentialForm
from ingest.setup.views.forms import run_load, say_saved
from ingest.setup.views.institution_form import InstitutionForm
from reports.core import change_log
from reports.core.errors import UserError
from reports.core.ip_ranges import parse_range
from reports.core.web.paging import page_of, search_text
from reports.models import AddressRange, Credential, Membership, Platform
from reports.usage.access import PageRequest


def _offered(request: PageRequest) -> dict[str, str]:
    """A network or customer id that the logs showed, and that some institution should get."""
    return {name: text for name in ("range", "customer_id") if (text := search_text(request, name)[:200])}


def _matching(text: str, platform: Platform) -> Q:
    found = Q(name__icontains=text) | Q(customer_id__icontains=text)
    with suppress(UserError):
        span = parse_range(text)[0]
        ranges = AddressRange.objects.filter(institution__provider=platform.provider).on(platform.today())
        found |= Q(pk__in=ranges.filter(first__lte=span.last, last__gte=span.first).values("institution"))
    return found


def institution_list(request: PageRequest, platform: Platform) -> HttpResponse:
    found = platform.provider.institutions.all()
    if text := search_text(request)[:200]:
        found = found.filter(_matching(text, platform))
    page, today = page_of(request, found), platform.today()
    pks = [institution.pk for institution in page]
    ranges = AddressRange.objects.filter(institution__in=pks).on(today).values_list("institution")
    members = Membership.objects.filter(consortium__in=pks).on(today).values_list("consortium")
    harvests = Credential.objects.filter(institution__in=pks).values_list("institution")
    columns = [
        dict(ranges.annotate(Count("text", distinct=True)).order_by()),
        dict(members.annotate(Count("pk"))),
        dict(harvests.annotate(Max("last_used_at"))),
    ]
    rows = [(institution, *(column.get(institution.pk) for column in columns)) for institution in page]
    offered = _offered(request)
    context = {"page": page, "rows": rows, "offered": offered, "offer": urlencode(offered)}
    return render(request, "setup/institutions.html", context)


def institution_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    institution = get_object_or_404(platform.provider.institutions, pk=pk)
    ranges = institution.ranges.order_by("-valid_until", "first").values_list("text", "valid_from", "valid_until")
    members = institution.member_links.select_related("member").order_by("-valid_until", "member__name")
    context = {
        "institution": institution,
        "today": platform.today(),
        "ranges": list(dict.fromkeys(ranges)),  # One range as written may be stored as several spans.
        "memberships": institution.memberships.select_related("consortium").order_by("-valid_until", "pk"),
        "members": page_of(request, members),
        "credentials": sorted(institution.credentials.order_by("-pk"), key=lambda each: bool(each.revoked_at)),
        "form": CredentialForm(),
    }
    return render(request, "setup/institution.html", context)


def edit(request: PageRequest, platform: Platform, pk: int | None = None) -> HttpResponse:
    known = platform.provider.institutions
    institution = None if pk is None else get_object_or_404(known, pk=pk)
    form = InstitutionForm(platform.provider, institution, request.POST or None)
    offered = _offered(request)
    form.offer("ip_ranges", offered.get("range", ""))
    form.offer("identifiers" if institution else "customer_id", offered.get("customer_id", ""))
    if form.is_valid():
        summary = run_load(form, records=[form.record()], platform_key=platform.key, provider=platform.provider)
        if summary:
            saved = known.get(customer_id=form.cleaned_data["customer_id"])
            if summary.changes_something:
                change_log.record(
                    saved, f"Changed {', '.join(summary.entries[0]['fields'])}" if institution else "Added"
                )
            say_saved(request, summary, " ".join([f"{saved} is saved.", *summary.notes]))
            return redirect("institution", platform.pk, saved.pk)
    return render(request, "setup/institution_form.html", {"form": form, "institution": institution})
