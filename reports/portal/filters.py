"""Narrows the usage behind the lists of titles, databases and items."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Replace
from django.db.models.lookups import Exact

from reports.counter import vocabulary
from reports.models import Database, Item, Platform, Title
from reports.usage.rows import Rows


def _choice(label: str, values: tuple[str, ...]) -> forms.ChoiceField:
    choices = [("", "Any"), *((value, value.replace("_", " ")) for value in values)]
    return forms.ChoiceField(label=label, choices=choices, required=False)


def _search(placeholder: str) -> forms.CharField:
    widget = forms.SearchInput({"placeholder": placeholder})
    return forms.CharField(label="Search", max_length=200, widget=widget, required=False)


_ACCESS_TYPE = _choice("Access type", vocabulary.ACCESS_TYPES)
_METHOD = forms.ChoiceField(label="Used by", choices=[("", "People"), ("TDM", "Text and data mining")], required=False)
_YEARS = forms.RegexField(
    r"^[0-9]{4}(-[0-9]{4})?$",
    label="Published in",
    strip=True,
    required=False,
    error_messages={"invalid": "Write a year, or a range such as 2020-2024."},
    widget=forms.TextInput({"placeholder": "e.g. 2020-2024"}),
)


class UsageFilter(forms.Form):
    key: str  # Of stored usage, as are the names of all fields but `q`.
    model: Any
    identifiers: tuple[str, ...] = ("key",)

    def __init__(self, data: Any, platform: Platform) -> None:
        super().__init__(data)
        self.platform = platform

    def narrow(self, rows: Rows) -> Rows:
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        if text := chosen.pop("q", ""):
            chosen[f"{self.key}__in"] = self.matches(text)
        if years := chosen.pop("yop", ""):
            chosen["yop__range"] = sorted([int(years[:4]), int(years[-4:])])
        return (rows if "access_method" in chosen else rows.by_people()).filter(**chosen)

    def matches(self, text: str) -> QuerySet[Any]:
        """The catalog's entries with all of these words in their name, or with this identifier."""
        bare = text.rpartition("doi.org/")[2]
        wanted = Q(*[("name__icontains", word) for word in text.split()])
        wanted |= Q(*[(f"{name}__iexact", bare) for name in self.identifiers], _connector=Q.OR)
        return self.model.objects.filter(wanted | self.also_matching(text), platform=self.platform)

    def also_matching(self, text: str) -> Q:
        return Q()


class DatabaseFilter(UsageFilter):
    key, model = "database", Database

    q = _search("Name or id")
    access_type = _ACCESS_TYPE
    access_method = _METHOD


class TitleFilter(UsageFilter):
    key, model, identifiers = "title", Title, ("key", "doi")

    q = _search("Name, ISSN, ISBN or DOI")
    data_type = _choice("Kind", vocabulary.TITLE_TYPES)
    access_type = _ACCESS_TYPE
    yop = _YEARS
    access_method = _METHOD

    def also_matching(self, text: str) -> Q:
        """ISSNs and ISBNs, with or without their hyphens."""
        digits = text.replace("-", "").replace(" ", "").upper()
        if len(digits) not in (8, 13):
            return Q()
        plain = [Replace(name, Value("-"), Value("")) for name in ("isbn", "print_issn", "online_issn")]
        return Q(*[Exact(number, digits) for number in plain], _connector=Q.OR)


class ItemFilter(UsageFilter):
    key, model, identifiers = "item", Item, ("key", "doi")

    q = _search("Name, author or DOI")
    item_type = _choice("Kind", vocabulary.ITEM_TYPES)
    access_type = _ACCESS_TYPE
    yop = _YEARS
    access_method = _METHOD

    def also_matching(self, text: str) -> Q:
        return Q(authors__icontains=text)
