"""Explain this number: the form that names it, and its account."""

from typing import Any

from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode

from ingest.explain import cells, explanations, results
from reports.core.errors import UserError
from reports.core.web.paging import page_of
from reports.counter import vocabulary
from reports.counter.releases import RELEASES
from reports.models.fields import choices
from reports.usage.access import PageRequest, Scope
from reports.usage.periods import newest_month


def _column(label: str, *values: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", "All"), *choices(dict.fromkeys(values))], required=False)


class NumberForm(forms.Form):
    """Only shows the fields. The cell checks them, as it does for a link and for the API."""

    report = forms.ChoiceField(choices=[(id, f"{id}: {each.name}") for id, each in RELEASES["5.1"].reports.items()])
    release = forms.ChoiceField(choices=choices(RELEASES))
    begin_date = forms.CharField(label="First month", widget=forms.TextInput({"placeholder": "yyyy-mm"}))
    end_date = forms.CharField(label="Last month", widget=forms.TextInput({"placeholder": "yyyy-mm"}))

    def __init__(self, initial: dict[str, str]) -> None:
        super().__init__(initial=initial)
        self.fields |= {
            cells.METRIC_PARAMETER: forms.ChoiceField(label="Metric_Type", choices=choices(vocabulary.METRICS)),
            "row.Proprietary_ID": forms.CharField(label="Proprietary_ID", required=False),
            "row.Data_Type": _column("Data_Type", *sorted((*vocabulary.DATA_TYPES, "Database"))),
            "row.YOP": forms.CharField(label="YOP", required=False),
            "row.Access_Type": _column("Access_Type", *vocabulary.ACCESS_TYPES, *vocabulary.R5_ACCESS_TYPES),
            "row.Access_Method": _column("Access_Method", *vocabulary.ACCESS_METHODS),
        }


def choose(request: PageRequest, scope: Scope) -> HttpResponse:
    given = cells.with_dates(request.GET.dict())
    month = f"{newest_month(scope.platform):%Y-%m}"
    usual = {"report": "TR_J1", cells.METRIC_PARAMETER: "Unique_Item_Requests", "begin_date": month, "end_date": month}
    form = NumberForm(usual | given | ({"report": given["report"].upper()} if "report" in given else {}))
    context: dict[str, Any] = {
        "form": form,
        "kept": [
            (name, value, _label(name, value))
            for name, value in given.items()
            if name not in form.fields and _applies(name, value)
        ],
        "earlier": _own(request, scope)[:10],
    }
    try:
        if request.method == "POST":
            started = explanations.start(scope.platform, scope.institution, request.user, given)
            return redirect(scope.url("explanation", started.pk))
        if given:
            cell = explanations.checked_cell(scope, given)
            context |= {"description": cell.description(), "figure": explanations.quick_figure(cell)}
    except UserError as error:
        context["error"] = error
    return render(request, "explain/explain.html", context, status=400 if "error" in context else 200)


def _applies(name: str, value: str) -> bool:
    """The row itself says which metric and columns are meant, and its name is there only for the reader."""
    if name.startswith("row."):
        return name in cells.ROW_PARAMETERS
    return bool(value) and name not in ("metric_type", "attributes_to_show")


def _label(name: str, value: str) -> str:
    """Of a filter or a row's value that came with a link."""
    if name == "preview":
        return "Include open months"
    words = f"{name.removeprefix('row.')}: {value.replace('|', ', ') or 'not known'}"
    return words if name.startswith("row.") else f"Filter on {words}"


def _own(request: PageRequest, scope: Scope) -> Any:
    return results.own_explanations(request.user, scope.platform).filter(institution=scope.institution)


def show(request: PageRequest, scope: Scope, pk: int) -> HttpResponseBase:
    explanation = get_object_or_404(_own(request, scope), pk=pk)
    explanations.start_over_if_damaged(explanation)
    context: dict[str, Any] = {"explanation": explanation, "number_query": urlencode(explanation.parameters)}
    if explanation.account is not None:
        account = context["account"] = results.Account(explanation)
        if "format" in request.GET:
            asked = results.ExplanationQuery.read(request.GET)
            return account.sheet(asked["table"]).response(asked["format"])
        if explanation.for_publisher and account.outcomes:
            chosen = {each.name: each for each in account.outcomes}.get(request.GET.get("outcome", ""))
            outcome = chosen or account.outcomes[0]
            context |= {"outcome": outcome, "page": page_of(request, results.LinesOf(account, outcome), 25)}
    return render(request, "explain/explanation.html", context)
