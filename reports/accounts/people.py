"""The publisher's pages about who has access. People belong to the provider, so all of its platforms show the same."""

from django.conf import settings
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from reports.accounts import invitations, links, removal
from reports.accounts.forms import InviteForm
from reports.core import change_log
from reports.core.web import hosts
from reports.core.web.paging import page_of, search_text
from reports.formats.sheets import Sheet
from reports.models import Platform, Role
from reports.usage.access import PageRequest

_MOST_LISTED = 2000  # A form has a limit on its fields.


def _roles(platform: Platform) -> QuerySet[Role]:
    ours = Q(provider=platform.provider) | Q(institution__provider=platform.provider)
    ours |= Q(partner__platform__provider=platform.provider)
    return Role.objects.filter(ours).select_related("user", "institution", "partner")


def _search(request: PageRequest, *fields: str) -> Q:
    text = search_text(request)
    return Q(*[(f"{field}__icontains", text) for field in fields], _connector=Q.OR) if text else Q()


def _new_contacts(platform: Platform) -> int:
    return sum(not each.was_removed for each in invitations.uninvited_contacts(platform.provider))


def people(request: PageRequest, platform: Platform) -> HttpResponse:
    roles = _roles(platform).filter(_search(request, "user__email", "user__name", "institution__name"))
    roles = roles.order_by("-kind", "institution__name", "user__email")
    context = {
        "page": page_of(request, roles.filter(user__is_active=True)),
        "deactivated": roles.filter(user__is_active=False)[:200],
        "contacts": _new_contacts(platform),
    }
    return render(request, "account/people/people.html", context)


def invited(request: PageRequest, platform: Platform) -> HttpResponse:
    waiting = platform.provider.invitations.with_state().select_related("institution").order_by("-id")
    origin = hosts.origin(platform.provider)
    if "download" in request.GET:
        linked = ((each, links.link_to_pass_on(each, request.user, origin)) for each in waiting.live())
        rows = [(each.email, str(each.place or ""), link) for each, link in linked if link]
        return Sheet("invitations", {}, ("E-mail address", "Institution", "Link"), rows).response("csv")
    page = page_of(request, waiting.filter(_search(request, "email", "institution__name")))
    context = {
        "page": page,
        "rows": [(each, links.link_to_pass_on(each, request.user, origin)) for each in page],
        "contacts": _new_contacts(platform),
        "by_email": settings.EMAIL_ENABLED,
    }
    return render(request, "account/people/invited.html", context)


def _invite(request: PageRequest, platform: Platform, guests: list[invitations.Guest]) -> HttpResponse:
    messages.success(request, invitations.outcome(invitations.invite(request.user, platform.provider, guests)))
    return redirect("invitations", platform.pk)


def invite(request: PageRequest, platform: Platform) -> HttpResponse:
    initial = {name: request.GET.get(name) for name in ("emails", "institution")}
    form = InviteForm(request.POST or None, platform.provider, initial=initial)
    if not form.is_valid():
        return render(request, "account/people/invite.html", {"form": form})
    chosen = form.cleaned_data
    return _invite(request, platform, [(email, chosen["kind"], chosen["institution"]) for email in chosen["emails"]])


def invite_contacts(request: PageRequest, platform: Platform) -> HttpResponse:
    contacts, chosen = invitations.uninvited_contacts(platform.provider), set(request.POST.getlist("contact"))
    if request.method == "POST":
        guests = [each for each in contacts if each.key in chosen]
        return _invite(request, platform, [(each.email, each.kind, each.institution) for each in guests])
    context = {"contacts": contacts[:_MOST_LISTED], "more": max(len(contacts) - _MOST_LISTED, 0)}
    return render(request, "account/people/contacts.html", context)


@require_POST
def renew(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    old = get_object_or_404(platform.provider.invitations, pk=pk)
    return _invite(request, platform, [(old.email, old.kind, old.place)])


@require_POST
def cancel(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    invitation = get_object_or_404(platform.provider.invitations, pk=pk)
    invitation.delete()
    messages.success(request, f"The invitation of {invitation.email} is cancelled.")
    return redirect("invitations", platform.pk)


def remove(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    role = get_object_or_404(_roles(platform), pk=pk)
    if role.user == request.user and role.provider_id:
        messages.error(request, "You cannot remove yourself as publisher. Ask another publisher, or staff.")
        return redirect("people", platform.pk)
    return removal.confirm_and_remove(request, role, reverse("people", args=[platform.pk]))


@require_POST
def password_link(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    if not request.user.is_superuser:  # The account may have roles with other providers, or be staff.
        raise Http404
    person = get_object_or_404(_roles(platform), pk=pk).user
    change_log.record(person, "Showed a password link")
    return render(request, "account/people/password_link.html", {"person": person, "link": links.password_link(person)})
