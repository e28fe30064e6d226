"""The lists of titles, databases and items: their filters, their columns and their rows."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Replace
from django.db.models.lookups import Exact
from django.utils.http import urlencode

from reports.core.chunking import chunks
from reports.core.errors import UserError
from reports.core.text_search import folded
from reports.counter import vocabulary
from reports.models import Database, Item, Title
from reports.portal.choices import YEARS, YEARS_HINT
from reports.usage import measures as m
from reports.usage.content import Content
from reports.usage.periods import Period
from reports.usage.rows import Rows

MOST_UNUSED = 200


def _choice(label: str, values: tuple[str, ...]) -> forms.ChoiceField:
    choices = [("", "Any"), *((value, value.replace("_", " ")) for value in values)]
    return forms.ChoiceField(label=label, choices=choices, required=False)


def _search(placeholder: str) -> forms.CharField:
    widget = forms.SearchInput({"placeholder": placeholder})
    return forms.CharField(label="Search", max_length=200, widget=widget, required=False)


_ACCESS_TYPE = _choice("Access type", vocabulary.ACCESS_TYPES)
_METHOD = forms.ChoiceField(label="Used by", choices=[("", "People"), ("TDM", "Text and data mining")], required=False)
_YEARS = forms.RegexField(
    f"^{YEARS}$",
    label="Published in",
    strip=True,
    required=False,
    error_messages={"invalid": YEARS_HINT},
    widget=forms.TextInput({"placeholder": "e.g. 2020-2024"}),
)


def _conditions(cleaned: dict[str, Any], period: Period) -> dict[str, Any]:
    """For `Rows.filter`."""
    chosen = {name: value for name, value in cleaned.items() if value and name != "q"}
    chosen.setdefault("access_method", period.main_method)
    if years := chosen.pop("yop", ""):
        chosen["yop__range"] = _year_range(years)
    return chosen


def _year_range(years: str) -> list[int]:
    return sorted([int(years[:4]), int(years[-4:])])


class UseFilters(forms.Form):
    """The filters of a list that also narrow the use of one entry, and so hold on its page."""

    access_type = _ACCESS_TYPE
    yop = _YEARS
    access_method = _METHOD

    def __init__(self, data: Any, period: Period) -> None:
        super().__init__(data)
        if not self.is_valid():
            raise UserError(" ".join(f"{self[name].label}: {errors[0]}" for name, errors in self.errors.items()))
        self.chosen = {name: value for name, value in self.cleaned_data.items() if value}
        self.conditions = _conditions(self.chosen, period)

    def described(self) -> str:
        words = {name: dict(getattr(field, "choices", ())) for name, field in self.fields.items()}
        return "; ".join(f"{self[name].label}: {words[name].get(value, value)}" for name, value in self.chosen.items())

    def query(self, period: Period) -> str:
        return "&".join(filter(None, [period.query, urlencode(self.chosen)]))


class Listing(forms.Form):
    """A subclass's name is its page's heading."""

    key: str  # Of stored usage, as are the names of all fields but `q`.
    measures: tuple[m.Measure, ...] = (m.REQUESTS, m.UNIQUE_REQUESTS, m.INVESTIGATIONS, m.DENIALS)
    identifiers: tuple[str, ...] = ()  # The download's columns. In lower case, each is a field.

    def __init__(self, data: Any, period: Period, content: Content) -> None:
        super().__init__(data)
        self.catalog, self._is_limited = self.entries(content), bool(content.partner)
        self._unlisted: dict[int, Any] = {}
        if period.is_ai_only:
            self.measures = m.BY_AI
            del self.fields["access_method"]
        self.period, self.sort = period, data.get("sort", "")
        self.sort_keys = ["name", *(measure.key for measure in self.measures)]
        if self.sort.removeprefix("-") not in self.sort_keys:
            self.sort = f"-{self.measures[0].key}"

    def entries(self, content: Content) -> QuerySet[Any]:
        raise NotImplementedError

    def sums(self, rows: Rows, *, with_unused: bool) -> list[tuple[Any, ...]]:
        """Each entry's id and its measures, sorted."""
        if not self.is_valid():
            return []
        sums = self._narrow(rows).grouped(self.key, self.measures)
        if self._is_limited:  # An item may have left a partner's title since it was counted.
            own = set(self.catalog.values_list("pk", flat=True))
            sums = [row for row in sums if row[0] in own]
        # Someone who looks a title up by name wants to hear that nobody used it.
        if with_unused and self.cleaned_data["q"]:
            used = {row[0] for row in sums}
            found = self.matches(self.cleaned_data["q"]).filter(self._in_catalog()).values_list("pk", flat=True)
            found = found[: len(used) + MOST_UNUSED]
            sums += [(pk, *[0] * len(self.measures)) for pk in found if pk not in used]
        sums += self._add_unlisted(rows)
        sums.sort()  # Ties then keep their order from page to page.
        column, downward = self.sort_keys.index(self.sort.removeprefix("-")), self.sort.startswith("-")
        if column:
            return sorted(sums, key=lambda row: row[column], reverse=downward)
        named = (self.catalog.filter(pk__in=ids).values_list("pk", "name") for ids in chunks(row[0] for row in sums))
        names = {pk: folded(name) for batch in named for pk, name in batch}
        names |= {pk: folded(entry.name) for pk, entry in self._unlisted.items()}
        return sorted(sums, key=lambda row: names[row[0]], reverse=downward)

    def _add_unlisted(self, rows: Rows) -> list[tuple[Any, ...]]:
        """What imported reports name and the catalog lacks. Each gets a negative id, and an entry that is not saved."""
        words = folded(self.cleaned_data["q"]).split()
        found = rows.filter(**_conditions(self.cleaned_data, self.period)).unlisted(self.key, self.measures)
        found = sorted(row for row in found if all(word in folded(row[0]) for word in words))
        self._unlisted = {-n: self.catalog.model(name=row[0]) for n, row in enumerate(found, 1)}
        return [(-n, *row[1:]) for n, row in enumerate(found, 1)]

    def described(self, sums: Iterable[Any]) -> Iterator[tuple[Any, list[int | None]]]:
        for batch in chunks(sums):
            entries = self.catalog.in_bulk([row[0] for row in batch]) | self._unlisted
            for pk, *counts in batch:
                yield entries[pk], self.period.where_recorded(self.measures, counts)

    def _narrow(self, rows: Rows) -> Rows:
        named = {f"{self.key}__in": self.matches(text)} if (text := self.cleaned_data["q"]) else {}
        return rows.filter(**_conditions(self.cleaned_data, self.period), **named)

    def _in_catalog(self) -> Q:
        """The filters that an entry can fail without any use. A journal has no year of its own."""
        kind = self.cleaned_data.get("data_type") or self.cleaned_data.get("item_type")
        years = self.cleaned_data.get("yop")
        wanted = Q(data_type=kind) if kind else Q()
        return wanted & (Q(yop__range=_year_range(years)) | Q(yop=None)) if years else wanted

    def matches(self, text: str) -> QuerySet[Any]:
        """The catalog's entries with all of these words in their name, or with this identifier."""
        bare = text.rpartition("doi.org/")[2]
        wanted = Q(*[("name__icontains", word) for word in text.split()])
        wanted |= Q(key__iexact=bare) | (Q(doi__iexact=bare) if "DOI" in self.identifiers else Q())
        return self.catalog.filter(wanted | self.also_matching(text))

    def also_matching(self, text: str) -> Q:
        return Q()


class Databases(Listing):
    key, measures = "database", (*Listing.measures, m.DATABASE_SEARCHES)

    q = _search("Name or id")
    access_type = _ACCESS_TYPE
    access_method = _METHOD

    def entries(self, content: Content) -> QuerySet[Database]:
        return content.databases


class Titles(Listing):
    key, identifiers = "title", ("DOI", "ISBN", "Print_ISSN", "Online_ISSN")

    q = _search("Name, ISSN, ISBN or DOI")
    data_type = _choice("Kind", vocabulary.TITLE_TYPES)
    access_type = _ACCESS_TYPE
    yop = _YEARS
    access_method = _METHOD

    def entries(self, content: Content) -> QuerySet[Title]:
        return content.titles

    def also_matching(self, text: str) -> Q:
        """ISSNs and ISBNs, with or without their hyphens."""
        digits = text.replace("-", "").replace(" ", "").upper()
        if len(digits) not in (8, 13):
            return Q()
        plain = [Replace(name, Value("-"), Value("")) for name in ("isbn", "print_issn", "online_issn")]
        return Q(*[Exact(number, digits) for number in plain], _connector=Q.OR)


class Items(Listing):
    key, identifiers = "item", ("DOI",)

    q = _search("Name, author or DOI")
    item_type = _choice("Kind", vocabulary.ITEM_TYPES)
    access_type = _ACCESS_TYPE
    yop = _YEARS
    access_method = _METHOD

    def entries(self, content: Content) -> QuerySet[Item]:
        return content.items.select_related("title")

    def also_matching(self, text: str) -> Q:
        return Q(authors__icontains=text)
