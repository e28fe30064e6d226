"""Partners: their content, their key and their people."""

from pathlib import Path

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from ingest import changes
from ingest.setup.importers.columns import LAYOUTS
from ingest.setup.records import Record, SetupFile, Values
from ingest.setup.views.forms import as_sentence, lines_field, run_load, say_saved
from reports.accounts import invitations
from reports.accounts.forms import GuestsForm
from reports.core import change_log
from reports.core.errors import Doubt, UserError
from reports.core.web.paging import page_of, search_text
from reports.models import Partner, Platform, Role
from reports.sushi.links import base_url
from reports.usage.access import PageRequest, Scope
from reports.usage.content import Content

_LISTS = ("publishers", "titles", "items", "contacts")
_MOST_OFFERED = 30


class PartnerForm(forms.Form):
    """One row of the table of partners."""

    id = forms.CharField(max_length=200, help_text="A short name, for commands and tables. It cannot be changed later.")
    name = forms.CharField(max_length=300)
    publishers = lines_field(
        "Publishers", "Names or publisher ids, one a line. It gets every title with one of them, later ones too."
    )
    titles = lines_field("Further titles", "Their ids, ISSNs, ISBNs or DOIs, one a line.")
    items = lines_field("Items without a title", "Their ids, one a line.", rows=2)
    contacts = lines_field("Contacts", "E-mail addresses, one a line.", rows=2)

    def __init__(self, platform: Platform, partner: Partner | None, data: QueryDict | None) -> None:
        stored = {name: "\n".join(getattr(partner, name)) for name in _LISTS} if partner else {}
        super().__init__(data, initial={"id": partner.key, "name": partner.name, **stored} if partner else {})
        self.platform, self.partner = platform, partner
        self.fields["id"].disabled = bool(partner)

    def clean(self) -> Values:
        for name, text in list(self.cleaned_data.items()):
            try:
                self.cleaned_data[name] = LAYOUTS["partners"].parsers[name](text) if text else []
            except (UserError, Doubt) as error:
                self.add_error(name, as_sentence(str(error).removesuffix(", and is left out")))
        if not self.partner and self.platform.partners.filter(key__iexact=self.cleaned_data.get("id", "")).exists():
            self.add_error("id", "Another partner has this id.")
        return self.cleaned_data

    def record(self) -> Record:
        return Record("partners", SetupFile(Path(), self.cleaned_data["name"], "partners"), "", self.cleaned_data)


def partner_list(request: PageRequest, platform: Platform) -> HttpResponse:
    page = page_of(request, platform.partners.filter(name__icontains=search_text(request)), 25)
    rows = [(each, Content(platform, each).titles.count(), Scope(platform, None, partner=each)) for each in page]
    listed = [(partner, titles, scope.url("dashboard")) for partner, titles, scope in rows]
    return render(request, "setup/partners.html", {"page": page, "rows": listed})


def edit(request: PageRequest, platform: Platform, pk: int | None = None) -> HttpResponse:
    partner = None if pk is None else get_object_or_404(platform.partners, pk=pk)
    form = PartnerForm(platform, partner, request.POST or None)
    if form.is_valid():
        summary = run_load(form, records=[form.record()], platform_key=platform.key, provider=platform.provider)
        if summary:
            say_saved(request, summary, f"{form.cleaned_data['name']} is saved.")
            return redirect("partner", platform.pk, platform.partners.get(key=form.cleaned_data["id"]).pk)
    publishers = platform.titles.exclude(publisher="").order_by("publisher").values_list("publisher", flat=True)
    context = {"form": form, "partner": partner, "publishers": publishers.distinct()[:_MOST_OFFERED]}
    return render(request, "setup/partner_form.html", context)


def partner_page(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    """Posting to it invites people."""
    partner = get_object_or_404(platform.partners, pk=pk)
    roles, invited = partner.roles.select_related("user"), partner.invitations.live()
    known = {*(role.user.email for role in roles), *(each.email for each in invited)}
    uninvited = [email for email in partner.contacts if email.lower() not in known]
    form = GuestsForm(request.POST or None, initial={"emails": "\n".join(uninvited)})
    if form.is_valid():
        guests = [(email, Role.Kind.PARTNER, partner) for email in form.cleaned_data["emails"]]
        count = len(invitations.invite(request.user, platform.provider, guests))
        outcome = "on the way by e-mail" if settings.EMAIL_ENABLED else "ready. Pass each link on to its person"
        messages.success(request, f"{count:,} invitation{pluralize(count, ' is,s are')} {outcome}.")
        return redirect("invitations", platform.pk)
    scope = Scope(platform, None, partner=partner)
    titles, untitled = scope.content.titles, scope.content.items.filter(title=None, component_of=None)
    found = {*titles.values_list("key", flat=True), *untitled.values_list("key", flat=True)}
    context = {
        "partner": partner,
        "usage_url": scope.url("dashboard"),
        "page": page_of(request, titles.order_by("name", "pk"), 15),
        "untitled": untitled.count(),
        "lost": [key for key in (*partner.titles, *partner.items) if key not in found],
        "key": partner.keys.active().first(),
        "url": base_url(platform),
        "customer_id": scope.customer_id,
        "roles": roles,
        "invited": invited,
        "form": form,
    }
    return render(request, "setup/partner.html", context)


@require_POST
def change_key(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    partner = get_object_or_404(platform.partners, pk=pk)
    if "revoke" in request.POST:
        partner.revoke_key()
        change_log.record(partner, "Revoked its key")
        messages.success(request, "The key no longer works.")
    else:
        # A second click names a key that is already replaced.
        if request.POST.get("replaces", "") == str(partner.keys.active().values_list("pk", flat=True).first() or ""):
            partner.issue_key()
            change_log.record(partner, "Issued a key")
        messages.success(request, "The new key is ready. Any earlier one no longer works, so tell the partner.")
    return redirect("partner", platform.pk, pk)


@require_POST
def delete(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    partner = get_object_or_404(platform.partners, pk=pk)
    with changes.change(platform, f"Deleted the partner {partner}"):
        partner.delete()
    messages.success(request, f"{partner} is deleted. Its key no longer works, and its people have no access.")
    return redirect("partners", platform.pk)
