"""The forms of the report builder. They are made from the reports' definitions, and so offer only valid choices."""

import datetime as dt
from typing import Any

from django import forms
from django.core.validators import RegexValidator
from django.http import QueryDict

from reports.building import ReportRequest, offered, parse_request
from reports.building.parsing import SYNDICATED
from reports.building.request import by_default
from reports.core.errors import UserError
from reports.core.periods import months_between
from reports.counter import columns as col
from reports.counter.definitions import Definition
from reports.counter.explanations import TERMS
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import AI_METRICS, CONTENTLESS_METRICS
from reports.usage.access import PublicScope, Scope
from reports.usage.periods import is_reportable, shortcuts

FORMATS = {"xlsx": "Excel", "tsv": "TSV", "json": "JSON"}
DATES = ("begin_date", "end_date")
YEARS, YEARS_HINT = r"[0-9]{4}(-[0-9]{4})?", "Write a year, or a range such as 2020-2024."
_SAME_IN_BOTH_RELEASES = (("Open", "OA_Gold"), ("Free_To_Read", "Other_Free_To_Read"))
_OTHER_NAME = {name: other for pair in _SAME_IN_BOTH_RELEASES for name, other in (pair, pair[::-1])}


class MonthsForm(forms.Form):
    """The release and the months. Both dates start at the newest published month."""

    release = forms.ChoiceField(choices=[(number, f"Release {number}") for number in RELEASES])
    begin_date = forms.ChoiceField(label="From", error_messages={"invalid_choice": "%(value)s is not published."})
    end_date = forms.ChoiceField(label="To", error_messages={"invalid_choice": "%(value)s is not published."})

    def __init__(self, scope: Scope, query: QueryDict) -> None:
        self.scope = scope
        months = [month for month in scope.platform.months.all() if is_reportable(month, preview=scope.is_publisher)]
        self.available = [month.start for month in months]
        published = [month.start for month in months if is_reportable(month)]
        self.open_months = set(self.available) - set(published)
        self.shortcuts = shortcuts(published, scope.institution)
        data = query.copy()
        data.setdefault("release", "5.1")
        for name in DATES:
            data.setdefault(name, f"{max(published or self.available or [dt.date.min]):%Y-%m}")
        super().__init__(data)
        self.standard = RELEASES.get(str(data["release"]), RELEASES["5.1"])
        span = months_between(self.available[0], self.available[-1]) if self.available else []
        for name in DATES:
            field: Any = self.fields[name]
            field.choices = [(f"{start:%Y-%m}", self._label(start)) for start in reversed(span)]

    def _label(self, start: dt.date) -> str:
        state = " (open)" if start in self.open_months else "" if start in self.available else " (not published)"
        return f"{start:%b %Y}{state}"

    def clean(self) -> None:
        if self.cleaned_data.get("end_date", "9999") < self.cleaned_data.get("begin_date", ""):
            self.add_error("end_date", "Choose a last month that is not before the first.")

    @property
    def is_preview(self) -> bool:
        first, last = (self.cleaned_data[name] for name in DATES)
        return any(first <= f"{start:%Y-%m}" <= last for start in self.open_months)


def _without_places(definition: Definition, query: QueryDict) -> Definition:
    """Exact figures by country would give away those that the public pages group."""
    names = (*col.COUNTRY, *col.SUBDIVISION)
    if any(query.get(name.lower()) or name in query.getlist("attributes_to_show") for name in names):
        raise UserError("Public reports are not by country. The public page of each title and item has its countries.")
    return definition.without(names)


class ReportForm(MonthsForm):
    """A Standard View adds nothing to the months. A report adds its filters, attributes and the AI switch."""

    def __init__(self, scope: Scope, report_id: str, query: QueryDict) -> None:
        super().__init__(scope, query)
        definition = self.standard.reports[report_id.upper()]
        has_others = not definition.is_view and scope.platform.imports.exclude(other_platform=None).exists()
        definition = offered(
            definition, scope.platform, institution=scope.institution, provider=scope.reads_all, syndicated=has_others
        )
        if scope.partner:
            definition = definition.without([*col.INSTITUTION, *CONTENTLESS_METRICS])
        if scope.institution:  # All of an institution's usage is attributed, so there is nothing to choose.
            definition = definition.without(["Attributed", *(col.INSTITUTION if scope.hides_members else ())])
        if not scope.platform.geoip_files.filter(has_subdivisions=True).exists():
            definition = definition.without(col.SUBDIVISION)
        if isinstance(scope, PublicScope):
            definition = _without_places(definition, query)
        self.definition: Definition = definition
        for name, values in self.definition.filters.items():
            self.fields[name.lower()] = _ticks(name, by_default(values)) if values else _text(name)
        if self.definition.attributes:
            self.fields["attributes_to_show"] = _ticks("Extra columns", self.definition.attributes)
        for name in self.definition.switches:
            self.fields[name.lower()] = forms.BooleanField(label=_words(name), required=False, help_text=TERMS[name])
        if has_others:
            self.fields[SYNDICATED] = forms.BooleanField(
                label="Include usage on other platforms", required=False, help_text=TERMS["Include_Syndicated"]
            )
        if "Agent" in self.definition.filters.get("Access_Method", ()):
            self.fields["ai"] = forms.BooleanField(
                label="Include Agent/AI usage", required=False, help_text="Adds the AI metrics, in rows of their own."
            )
            self.fields["ai_only"] = forms.BooleanField(label="Leave out use by people", required=False)

    @property
    def filters(self) -> list[forms.BoundField]:
        return [self[name.lower()] for name in self.definition.filters]

    @property
    def is_filtered(self) -> bool:
        return any(field.value() for field in self.filters)

    @property
    def has_columns(self) -> bool:
        return any(field.value() for field in (self["attributes_to_show"], *self.switches))

    @property
    def switches(self) -> list[forms.BoundField]:
        return [self[name.lower()] for name in self.definition.switches]

    def parameters(self) -> dict[str, str]:
        """As the COUNTER API takes them."""
        chosen = {name: value for name, value in self.cleaned_data.items() if name not in ("release", "ai", "ai_only")}
        if self.cleaned_data.get("ai"):
            for name in ("Access_Method", "Metric_Type"):
                known = self.definition.filters[name]
                human = [] if self.cleaned_data["ai_only"] else chosen[name.lower()] or by_default(known)
                chosen[name.lower()] = [*human, *(value for value in known if value in ("Agent", *AI_METRICS))]
        return {
            name: "|".join(value) if isinstance(value, list) else str(value) for name, value in chosen.items() if value
        }

    def query(self, *, dates: bool = True) -> str:
        """The query string of this request, without the fields that are blank."""
        query = QueryDict(mutable=True)
        for name, value in self.cleaned_data.items():
            if value and (dates or name not in DATES):
                query.setlist(name, value if isinstance(value, list) else ["on" if value is True else value])
        return query.urlencode()

    def taken_from(self, other: "ReportForm") -> tuple[QueryDict, list[str]]:
        """The query for what is chosen in the other release's form, and the names of the choices that this lacks."""
        query, lost = QueryDict(mutable=True), []
        query["release"] = self.standard.number
        for field in other:
            value, own = field.value(), self.fields.get(field.name)
            if field.name == "release" or not value:
                continue
            if isinstance(value, list):
                known = dict(getattr(own, "choices", ()))
                names = {each: each if each in known else _OTHER_NAME.get(each, "") for each in value}
                query.setlist(field.name, [name for name in names.values() if name in known])
                lost += [f"{field.label}: {_words(each)}" for each, name in names.items() if name not in known]
            elif own:
                query[field.name] = "on" if value is True else value
            else:
                lost.append(str(field.label))
        return query, lost

    def request(self) -> ReportRequest:
        if not self.is_valid():
            raise UserError(" ".join(f"{self[name].label}: {errors[0]}" for name, errors in self.errors.items()))
        return parse_request(
            self.scope.platform,
            self.definition.id,
            self.parameters(),
            release=self.standard.number,
            institution=self.scope.institution,
            partner=self.scope.partner,
            provider=self.scope.reads_all,
            preview=self.is_preview,
        )


def _words(name: str) -> str:
    return name.replace("_", " ")


def _ticks(name: str, values: tuple[str, ...]) -> forms.Field:
    return forms.MultipleChoiceField(
        label=_words(name),
        choices=[(value, _words(value)) for value in values],
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=TERMS.get(name, ""),
    )


def _text(name: str) -> forms.Field:
    years = RegexValidator(rf"^{YEARS}(\|{YEARS})*$", YEARS_HINT)
    checks = [years] if name == "YOP" else []
    return forms.CharField(
        label=_words(name), required=False, max_length=500, help_text=TERMS.get(name, ""), validators=checks
    )
