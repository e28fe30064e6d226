"""Pages that set subjects and article types for the ticked rows, or for all that a search finds."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from reports.core import change_log
from reports.core.web.paging import page_of, search_text
from reports.counter.vocabulary import ARTICLE_TYPES
from reports.models import Platform, Title
from reports.models.fields import choices
from reports.usage.access import PageRequest
from reports.usage_factor import classifying
from reports.usage_factor.works import journals_of, listed_items

_KEEP, _CLEAR = "", "-"
_MOST_NAMED = 5000


def _field(label: str, names: Iterable[str]) -> forms.ChoiceField:
    offered = [(_KEEP, "Leave as it is"), (_CLEAR, "None"), *choices(names)]
    return forms.ChoiceField(label=label, choices=offered, required=False)


class BulkForm(forms.Form):
    """`found` is what the page's search finds, on all of its pages."""

    def __init__(self, request: PageRequest, found: QuerySet[Any], **fields: forms.ChoiceField) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.found, self.changeable = found, list(fields)
        self.fields |= fields
        self.fields["rows"] = forms.ModelMultipleChoiceField(found, required=False)

    def clean(self) -> None:
        self.changes = {name: value for name in self.changeable if (value := self.cleaned_data.get(name))}
        if "rows" in self.errors:
            raise forms.ValidationError("Some of the ticked rows have changed meanwhile. Tick them again.")
        if not self.changes:
            raise forms.ValidationError("Choose what to set.")
        if "all" not in self.data and not self.cleaned_data["rows"]:
            raise forms.ValidationError("Tick at least one row.")

    @property
    def chosen(self) -> QuerySet[Any]:
        return self.found if "all" in self.data else self.cleaned_data["rows"]

    def apply(self) -> int:
        values = {name: "" if value == _CLEAR else value for name, value in self.changes.items()}
        return classifying.update(self.chosen, values)


def _searched(request: PageRequest, rows: QuerySet[Any], lacking: Q) -> QuerySet[Any]:
    words = search_text(request)
    rows = rows.filter(Q(name__icontains=words) | Q(key__iexact=words)) if words else rows
    return rows.filter(lacking) if request.GET.get("lacking") else rows


def _applied(request: PageRequest, form: BulkForm, noun: str, journal: Title | None = None) -> HttpResponse:
    # Read first, since a search for those without a value finds nothing afterwards.
    names = [f"{name} ({key})" for name, key in form.chosen.values_list("name", "key")[:_MOST_NAMED]]
    changed = form.apply()
    done = f"Changed {changed:,} {noun}{'' if changed == 1 else 's'}"
    values = ", ".join(f"{form[name].label}: {'none' if to == _CLEAR else to}" for name, to in form.changes.items())
    names += [f"and {changed - len(names):,} more"] if changed > len(names) else []
    within = f" of {journal.name} ({journal.key})" if journal else ""
    change_log.record(request.platform, f"{done}{within} to {values}. They are {'; '.join(names)}")
    messages.success(request, f"{done}.")
    return redirect(request.get_full_path())


def journals(request: PageRequest, platform: Platform) -> HttpResponse:
    found = _searched(request, journals_of(platform), Q(subject=None))
    subjects = _field("Subject", classifying.subject_names())
    form = BulkForm(
        request, found, subject=subjects, default_article_type=_field("Default article type", ARTICLE_TYPES)
    )
    if form.is_valid():
        return _applied(request, form, "journal")
    page = page_of(request, found)
    items = listed_items(platform).filter(title__in=[journal.pk for journal in page], article_type="")
    untyped = dict(items.values_list("title").annotate(Count("pk")).order_by())
    rows = [(journal, untyped.get(journal.pk, 0)) for journal in page]
    return render(request, "usage_factor/classify.html", {"form": form, "page": page, "rows": rows, "tab": "classify"})


def items(request: PageRequest, platform: Platform, pk: int) -> HttpResponse:
    journal = get_object_or_404(journals_of(platform), pk=pk)
    found = _searched(request, listed_items(platform).filter(title=journal), Q(article_type=""))
    form = BulkForm(request, found, article_type=_field("Article type", ARTICLE_TYPES))
    if form.is_valid():
        return _applied(request, form, "item", journal)
    page = page_of(request, found.order_by("-publication_date", "key"))
    return render(request, "usage_factor/classify_items.html", {"form": form, "page": page, "journal": journal})
