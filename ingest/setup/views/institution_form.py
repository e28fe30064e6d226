from pathlib import Path

from django import forms
from django.http import QueryDict

from ingest.setup.importers.columns import DATES, LAYOUTS
from ingest.setup.plan.history import NEVER
from ingest.setup.records import Record, SetupFile, Values
from ingest.setup.views.forms import as_sentence, effective_field, lines_field
from reports.core.errors import Doubt, UserError
from reports.models import Institution, Provider

_LISTS = ("ip_ranges", "identifiers", "member_of", "contacts")
_PLAIN = ("customer_id", "name", "country", "ror", "isni", "ringgold", "renewal_date", "account_owner")


class InstitutionForm(forms.Form):
    """One row of the table of institutions."""

    customer_id = forms.CharField(
        max_length=200, help_text="Harvesters send it, and events may name it. It cannot be changed later."
    )
    name = forms.CharField(max_length=300)
    ip_ranges = lines_field(
        "Address ranges", "One a line, such as 192.0.2.0/24, 192.0.2.10-40, 192.0.2-5.* or 2001:db8::/32.", rows=5
    )
    member_of = lines_field("Member of", "The customer ids of its consortia, one a line.", rows=2)
    effective = effective_field("ranges and memberships")
    identifiers = lines_field(
        "Other identifiers", "Names that events use for it, such as a Shibboleth entityID.", rows=2
    )
    contacts = lines_field("Contacts", "E-mail addresses, one a line. You can invite them all at once.", rows=2)
    country = forms.CharField(required=False, help_text="Its name or code, such as GB.")
    ror = forms.CharField(label="ROR id", required=False)
    isni = forms.CharField(label="ISNI", required=False)
    ringgold = forms.CharField(label="Ringgold id", required=False)
    renewal_date = forms.DateField(required=False, widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}))
    account_owner = forms.CharField(
        required=False, help_text="Who looks after it among your own people. The library never sees this."
    )

    def __init__(self, provider: Provider, institution: Institution | None, data: QueryDict | None) -> None:
        super().__init__(data, initial=_as_stored(institution) if institution else {})
        self.provider, self.institution = provider, institution
        if institution:
            self.fields["customer_id"].disabled = True
        else:
            del self.fields["effective"]  # First values hold for all time.

    def offer(self, name: str, value: str) -> None:
        """Fill in something that the logs showed."""
        if value and value not in self.initial.get(name, "").split("\n"):
            self.initial[name] = f"{self.initial.get(name, '')}\n{value}".strip()

    def clean(self) -> Values:
        for name, parser in LAYOUTS["institutions"].parsers.items():
            if name in self.cleaned_data and name not in DATES:
                text = self.cleaned_data[name]
                try:
                    self.cleaned_data[name] = parser(text) if text else [] if name in _LISTS else ""
                except (UserError, Doubt) as error:
                    self.add_error(name, as_sentence(str(error).removesuffix(", and is left out")))
        known = self.provider.institutions
        if not self.institution and known.filter(customer_id=self.cleaned_data.get("customer_id")).exists():
            self.add_error("customer_id", "Another institution has this customer id.")
        for key in self.cleaned_data.get("member_of", [])[:100]:
            if not known.filter(customer_id__iexact=key).exists():
                self.add_error("member_of", f"No institution has the customer id {key}.")
        return self.cleaned_data

    def record(self) -> Record:
        stated = {name: value for name, value in self.cleaned_data.items() if name != "effective"}
        return Record("institutions", SetupFile(Path(), stated["name"], "institutions"), "", stated)


def _as_stored(institution: Institution) -> dict[str, str]:
    consortia = institution.memberships.filter(valid_until=NEVER).values_list("consortium__customer_id", flat=True)
    lists = {
        "ip_ranges": dict.fromkeys(institution.ranges.filter(valid_until=NEVER).values_list("text", flat=True)),
        "member_of": consortia,
        "identifiers": institution.identifiers,
        "contacts": institution.contacts,
    }
    plain = {name: getattr(institution, name) for name in _PLAIN}
    return plain | {name: "\n".join(entries) for name, entries in lists.items()}
